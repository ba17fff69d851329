import { describe, expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { outlookAt } from '../../src/outlook/outlook.ts';
import { homePixel } from '../../src/region/home-pixel.ts';
import { precompute } from '../../src/region/precompute.ts';
import { channels, peak, WHITE } from '../../src/render/colour/colour.ts';
import { LAYER_NAMES } from '../../src/render/layers.ts';
import { lookOf } from '../../src/render/look.ts';
import { TIMELINE_COLOURS } from '../../src/render/overlay/ahead.ts';
import { CAPTION } from '../../src/render/overlay/legend.ts';
import { BOLT_YELLOW } from '../../src/render/overlay/notice.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';
import { forecastOf } from '../support/maps.ts';
import { box, coloursOf, draw, island, letters, NOON, rendererOf, says, sceneOf } from './support/scenes.ts';

const SIZES = ['16x16', '32x32', '32x64', '64x32', '64x64', '128x64'];
const HOMES = { France: { lat: 45.76, lon: 4.84 }, Scotland: { lat: 56.4, lon: -3.6 }, full: { lat: 46.5, lon: 8 } };
const home = HOMES.full;
const CLOCK_LILAC = 0xb098e0;
const NO_EXTRAS = { timeline: false, warningIcon: false, arrows: false, lightning: false };

/** The same weather everywhere and at every hour. */
const even = (region, values) =>
  forecastOf(region, Object.fromEntries(Object.entries(values).map(([field, value]) => [field, () => value])));
const picture = (region, forecast, scene, look) => coloursOf(draw(region, sceneOf(forecast, scene), look));
const changes = (a, b) => a.flatMap((colour, pixel) => (colour === b[pixel] ? [] : pixel));
const inColour = (colours, width, wanted) =>
  colours
    .map((colour) => (colour === wanted ? '#' : '.'))
    .join('')
    .match(new RegExp(`.{${width}}`, 'g'));

/** Whether a pixel still shows the weather: the same hue, if dimmer. */
function keepsHue(colour, under) {
  const gain = peak(colour) / peak(under);
  const isScaled = channels(under).every((byte, i) => Math.abs(byte * gain - channels(colour)[i]) < 2);
  return colour === under || (gain < 1 && peak(colour) >= 72 && isScaled);
}

describe.each(SIZES.flatMap((size) => Object.keys(HOMES).map((map) => [size, map])))('%s, %s', async (size, map) => {
  const [width, height] = size.split('x').map(Number);
  const region =
    map === 'full' ? box(width, height) : (await precompute({ name: 'map', width, height, places: [map] })).region;
  const home = HOMES[map];
  const dot = homePixel(region, home);
  const isByHome = (pixel) => Math.hypot((pixel % width) - dot.x, Math.floor(pixel / width) - dot.y) < 2;
  // Wide numbers. It is dry at home alone, which gives the longest words and no icon beside them.
  const forecast = even(region, {
    temperature: 28,
    precipitation: 8.8,
    windSpeed: 7.8,
    cloudCover: 100,
    pressure: 1008,
  });
  for (const step of forecast.times.keys()) forecast.fields.precipitation[step * forecast.pixelCount + dot.n] = 0;
  const plain = rendererOf(region, { legend: false });
  const isTiny = width === 16;

  test.each([{}, { home }, { home, clock: !isTiny }])('text hides at most a tenth of the weather with %j', (look) => {
    const renderer = rendererOf(region, { ...look, timeline: false });
    for (const layer of ['temperature', 'precipitation', 'wind', 'clouds', 'pressure']) {
      const scene = sceneOf(forecast, { layer, time: NOON + 8 * HOUR + 8 * 60_000 });
      const under = coloursOf(plain.render(scene));
      const colours = coloursOf(renderer.render(scene));
      const hidden = colours.filter(
        (colour, pixel) => region.lit[pixel] && !isByHome(pixel) && !keepsHue(colour, under[pixel]),
      );
      // The icon is not text, but it fits in the tenth too, except on 16x16 and beside a clock on 32x32.
      const isCrowded = isTiny || (look.clock && size === '32x32');
      const text = isCrowded ? hidden.filter((colour) => colour === WHITE || colour === CLOCK_LILAC) : hidden;
      expect(text.length, layer).toBeLessThanOrEqual(forecast.pixelCount / 10);
    }
  });

  test('a mark or a warning moves nothing, and hides neither number nor clock', () => {
    const look = { home, clock: !isTiny };
    const renderer = rendererOf(region, look);
    const calm = even(region, { temperature: 28, windGust: 5 });
    const before = coloursOf(renderer.render(sceneOf(calm)));
    const text = changes(before, coloursOf(plain.render(sceneOf(calm))));
    const strokes = text.filter((pixel) => peak(before[pixel]) > 200);
    expect(strokes.length).toBeGreaterThan(12);
    const gale = sceneOf(even(region, { temperature: 28, windGust: 30 }));
    for (const scene of [
      gale,
      ...[{ state: 'stale' }, { state: 'demo' }, { problem: 'network' }].map((state) => sceneOf(calm, state)),
    ]) {
      const changed = changes(coloursOf(renderer.render(scene)), before);
      expect(changed.length).toBeGreaterThan(0);
      expect(changed.filter((pixel) => strokes.includes(pixel))).toEqual([]);
    }
  });

  test('the number starts at one place, whatever the layer and the value', () => {
    const renderer = rendererOf(region, { home, ...NO_EXTRAS });
    const dot = picture(region, even(region, {}), {}, { home, legend: false });
    const startOf = (layer, fields) => {
      const colours = coloursOf(renderer.render(sceneOf(even(region, fields), { layer })));
      const white = colours.flatMap((colour, pixel) => (colour === WHITE && dot[pixel] !== WHITE ? pixel : []));
      return `${Math.min(...white.map((pixel) => pixel % width))} ${Math.floor(white[0] / width)}`;
    };
    const starts = [
      startOf('temperature', { temperature: 7 }),
      startOf('temperature', { temperature: 27 }),
      startOf('wind', { windSpeed: 20 }),
      startOf('humidity', { humidity: 74 }),
      startOf('precipitation', { precipitation: 7.1 }),
    ];
    expect(new Set(starts).size).toBe(1);
    expect(starts[0]).toMatch(/^\d+ \d+$/);
  });
});

describe('the number', () => {
  const region = box(64, 32);
  const reads = (layer, fields, words, colour = WHITE) =>
    says(inColour(picture(region, forecastOf(region, fields), { layer }), 64, colour), words);

  test('with no home is the average temperature, and the strongest wind', () => {
    expect(reads('temperature', { temperature: ({ y }) => (y < 16 ? 10 : 20) }, '15°')).toBe(true);
    expect(reads('wind', { windSpeed: ({ y }) => (y < 30 ? 1 : 20) }, '72')).toBe(true);
  });

  test('is marked when it is the highest on the map, so that it does not pass for the rain at home', () => {
    expect(reads('precipitation', { precipitation: ({ x }) => x / 10 }, 'MAX', CAPTION)).toBe(true);
    expect(reads('humidity', { humidity: () => 70 }, 'MAX', CAPTION)).toBe(false);
  });

  test('says DRY only where all is known to be dry', () => {
    const partly = { precipitation: ({ x }) => (x < 60 ? 0 : Number.NaN) };
    expect(reads('precipitation', { precipitation: () => 0 }, 'DRY', 0x70d060)).toBe(true);
    expect([reads('precipitation', partly, 'DRY', 0x70d060), reads('precipitation', partly, '--')]).toEqual([
      false,
      true,
    ]);
  });
});

describe('the hours ahead', () => {
  const LETTERS = { 0: ' ', [WHITE]: 'o' };
  for (const [name, colour] of Object.entries(TIMELINE_COLOURS)) LETTERS[colour] = name[0];
  const hourly = (list) => (at) => list[at.step - 1] ?? 0;
  const lineOf = (region, forecast, look) =>
    picture(region, forecast, {}, { home, ...look })
      .slice(-region.width)
      .map((colour) => LETTERS[colour] ?? '?')
      .join('');

  test('run along the bottom row', () => {
    const region = box(48, 16);
    const forecast = forecastOf(region, {
      precipitation: hourly([0, 0.1, 1, 5, 5, 0, 1, Number.NaN]),
      thunder: hourly([0, 0, 0, 0, 1]),
      snow: hourly([0, 0, 0, 0, 0, 0, 1]),
    });
    expect(lineOf(region, forecast)).toBe('oddd ddd lll hhh ttt ddd sss     ddd ddd ddd ddd');
    expect(lineOf(region, forecast, { timeline: false })).not.toContain('d');
    expect(lineOf(region, forecast, { legend: false, timeline: true })).toContain('hhh');
  });

  test.each([
    [0.4, 0, 'lll'],
    [0.5, 1, 'sss'],
  ])('agree with the map when %f of the fall is snow', (snow, whole, hour) => {
    const region = box(48, 16);
    const mapOf = (snow) =>
      picture(region, even(region, { precipitation: 1, snow }), { layer: 'precipitation' }, { legend: false });
    expect(mapOf(snow)).toEqual(mapOf(whole));
    expect(mapOf(snow)).not.toEqual(mapOf(1 - whole));
    expect(lineOf(region, even(region, { precipitation: 1, snow }))).toContain(hour);
  });

  test('keep a single wet hour on 16 LEDs, and are unlit beyond a short forecast', () => {
    const region = box(16, 16);
    expect(lineOf(region, forecastOf(region, { precipitation: hourly([0, 0, 0, 0, 1]) }))).toBe('oddd dld ddd ddd');
    expect(lineOf(region, forecastOf(region, { precipitation: () => 0 }, { steps: 2 })).trim()).toBe('od');
  });

  const region = box(128, 64);
  const words = (forecast, look) => {
    const colours = picture(region, forecast, { layer: 'clouds' }, { home, ...look });
    const all = ['DRY 12H', 'IN 3H', 'SNOW', 'STORM', 'GUSTS', 'FROST'];
    const inks = [...new Set(colours)].map((colour) => inColour(colours, 128, colour));
    return all.filter((word) => inks.some((rows) => says(rows, word)));
  };

  test.each([
    [{ precipitation: () => 0 }, ['DRY 12H']],
    [{}, []],
    [{ precipitation: hourly([0, 0, 0, 1]) }, ['IN 3H']],
    [{ precipitation: () => 1, snow: () => 1 }, ['SNOW']],
    [{ thunder: hourly([0, 1]), windGust: () => 30 }, ['STORM']],
    [{ temperature: () => -3 }, ['FROST']],
  ])('are put in words on a large panel (%#)', (fields, expected) => {
    expect(words(forecastOf(region, fields))).toEqual(expected);
  });

  test.each([
    ['rain', 0, false],
    ['snow', 1, true],
  ])('say NEAR for unsure showers of %s, in its colour', (_, snowShare, isWhite) => {
    const everywhere = (Type, value) => new Type(128 * 64).fill(value);
    const steps = Array.from({ length: 13 }, (_, i) => ({
      time: NOON + (i * HOUR) / 6,
      precipitation: everywhere(Float32Array, i === 3 ? 1 : 0),
      snow: everywhere(Float32Array, i === 3 ? snowShare : 0),
      wetAround: everywhere(Uint8Array, i === 3 ? 35 : 5),
    }));
    const dry = forecastOf(region, { precipitation: () => 0, temperature: () => (isWhite ? 0.5 : 10) });
    const forecast = withFineRain(dry, { steps, seenUntil: NOON, fadesFrom: NOON + HOUR });
    const colours = picture(region, forecast, { layer: 'clouds' }, { home });
    const ink = [...new Set(colours)].filter((colour) => says(inColour(colours, 128, colour), 'NEAR'));
    expect(ink.map((colour) => colour === TIMELINE_COLOURS.snow)).toEqual([isWhite]);
  });

  test.each([32, 64])('say DRY on %i x 32, and only when that is known', (width) => {
    const small = box(width, 32);
    const saysDry = (values) =>
      says(inColour(picture(small, even(small, values), { layer: 'wind' }, { home }), width, 0x58a04c), 'DRY');
    expect([{ windSpeed: 5, precipitation: 0 }, { windSpeed: 5 }].map(saysDry)).toEqual([true, false]);
  });

  test("warn when the outlook does, by the user's thresholds", () => {
    const forecast = even(region, { windGust: 15 });
    const looks = [{}, { warnings: { gusts: 50 } }];
    expect(looks.map((look) => outlookAt(forecast, 0, NOON, lookOf(look)).warnings.length)).toEqual([0, 1]);
    expect(looks.map((look) => words(forecast, look))).toEqual([[], ['GUSTS']]);
  });
});

describe('symbols on the map', () => {
  const region = box(9, 9);
  const arrow = (values, look = { legend: false, arrows: true }) => {
    const scene = sceneOf(even(region, values), { layer: 'wind' });
    const rows = letters(draw(region, scene, look), draw(region, scene, { legend: false }));
    return rows.slice(2, 7).map((row) => row.slice(2, 7));
  };

  test('an arrow points where the wind blows to, and is absent in a calm or when unknown', () => {
    expect(arrow({ windSpeed: 5, windEast: 0, windNorth: 1 })).toEqual(['..#..', '.###.', '#.#.#', '..#..', '..#..']);
    expect(arrow({ windSpeed: 5, windEast: -1, windNorth: -1 })).toEqual(['....#', '...#.', '#.#..', '##...', '###..']);
    for (const values of [{ windSpeed: 5 }, { windSpeed: 0.1, windEast: 1, windNorth: 0 }]) {
      expect(arrow(values).join('')).not.toContain('#');
    }
  });

  test('bolts mark even a small storm, and only there', () => {
    const map = box(64, 64);
    const forecast = forecastOf(map, { precipitation: () => 3, thunder: ({ x, y }) => Number(x === 40 && y === 30) });
    const bolts = (layer) =>
      picture(map, forecast, { layer }).flatMap((colour, pixel) => (colour === BOLT_YELLOW ? pixel : []));
    expect(bolts('precipitation').length).toBeGreaterThan(8);
    expect(bolts('precipitation').filter((pixel) => Math.hypot((pixel % 64) - 40, (pixel >> 6) - 30) > 4)).toEqual([]);
    expect(bolts('temperature')).toEqual([]);
  });

  test.each([island(32, 32), box(32, 32)])('a dry map has lines, which an unknown one lacks (%#)', (map) => {
    const shades = (values) =>
      new Set(
        picture(map, even(map, values), { layer: 'precipitation' })
          .slice(14 * 32, 18 * 32)
          .filter(Boolean),
      ).size;
    expect([shades({ precipitation: 0 }), shades({})]).toEqual([2, 1]);
  });

  test.each([island(32, 32), box(64, 64)])('with no legend, even weather is one colour on every layer (%#)', (map) => {
    const forecast = even(map, {
      precipitation: 0,
      thunder: 1,
      windSpeed: 25,
      windGust: 30,
      windEast: 1,
      windNorth: 0,
      airQuality: 70,
    });
    for (const layer of LAYER_NAMES) {
      const colours = picture(map, forecast, { layer }, { legend: false });
      expect(new Set(colours.filter((_, pixel) => map.lit[pixel])).size, layer).toBe(1);
    }
  });
});
