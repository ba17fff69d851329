import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { LANGUAGES } from '../../src/base/languages.ts';
import { wordsIn } from '../../src/outlook/words/list.ts';
import { homePixel } from '../../src/region/home-pixel.ts';
import { LAYER_NAMES, LAYERS } from '../../src/render/layers.ts';
import { CORNERS } from '../../src/render/look.ts';
import { COMPACT, LARGE, NARROW, SMALL } from '../../src/render/overlay/font.ts';
import { UNITS } from '../../src/weather/model/units.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import {
  box,
  coloursOf,
  draw,
  island,
  letters,
  NOON,
  SIZES,
  says,
  sceneOf,
  textOf,
  winterOf,
} from './support/scenes.ts';

/** What a scene and a look add to the plain map of that time. */
function added(region, scene, look = {}) {
  const plain = { ...scene, switched: undefined, weather: { ...scene.weather, state: 'fresh', problem: null } };
  return letters(draw(region, scene, look), draw(region, plain, { legend: false, units: look.units }));
}

/** A map in the right half of a panel, with sea on the left. */
const coast = (width, height) => regionOf(fullMask(width / 2, height).map((row) => '.'.repeat(width / 2) + row));
const between =
  (low, high) =>
  ({ y }) =>
    y === 0 ? high : low;

describe('the legend', () => {
  test('draws each number in the colour of its value', () => {
    const region = coast(96, 48);
    const colours = coloursOf(draw(region, sceneOf(forecastOf(region, { temperature: between(-3, 28) }))));
    const atSea = colours.filter((_, pixel) => !region.lit[pixel]);
    // The bar has a row of each colour, and a number many more dots.
    for (const colour of [colours[95], colours[6 * 96 + 95]]) {
      expect(atSea.filter((other) => other === colour).length).toBeGreaterThan(12);
    }
  });

  test.each([
    ['metric', 'wind', [0, 10], ['36', '0', 'km/h']],
    ['uk', 'wind', [1, 10], ['22', '2', 'mph']],
    ['uk', 'temperature', [-0.4, 20], ['20°', '0°']],
    ['imperial', 'temperature', [-40, 20], ['68°', '-40°']],
    ['imperial', 'precipitation', [0.02, 12.7], ['0.50', 'in/h']],
    ['imperial', 'pressure', [1000, 1013.25], ['29.92', '29.53']],
    [{ wind: 'knots' }, 'wind', [0, 10], ['19', 'kn']],
    ['metric', 'humidity', [Number.NaN, Number.NaN], ['--']],
  ])('in %j units, %s from %j reads %j', (units, layer, range, words) => {
    const region = coast(96, 48);
    const rows = added(region, sceneOf(forecastOf(region, { [LAYERS[layer].field]: between(...range) }), { layer }), {
      units,
    });
    expect(words.filter((word) => !says(rows, word))).toEqual([]);
  });

  test.each(CORNERS)('finds the sea in the %s corner, or goes there when told', (corner) => {
    const isInCorner = (x, y) => x >= 40 === corner.endsWith('right') && y >= 32 === corner.startsWith('bottom');
    const bay = regionOf(fullMask(80, 64).map((row, y) => row.replace(/#/g, (_, x) => (isInCorner(x, y) ? '.' : '#'))));
    for (const [region, legend] of [
      [bay, true],
      [box(80, 64), corner],
    ]) {
      const rows = letters(draw(region, sceneOf(forecastOf(region, { temperature: between(5, 17) })), { legend }));
      const inCorner = rows.map((row, y) => row.replace(/./g, (cell, x) => (isInCorner(x, y) ? cell : '.')));
      expect([says(inCorner, '17°'), says(inCorner, '5°')]).toEqual([true, true]);
    }
  });

  test('steps aside on a small panel, and has its turn after a switch', () => {
    const after = (region, elapsed) => {
      const forecast = forecastOf(region, { temperature: between(-12, 25) });
      return letters(draw(region, sceneOf(forecast, { switched: { from: 'wind', at: NOON - elapsed } })));
    };
    expect(['25°', '-12°'].map((words) => says(after(box(16, 16), 2000), words))).toEqual([true, true]);
    expect([says(after(box(13, 9), 2000), '-12'), says(after(box(13, 9), 3500), '25')]).toEqual([true, true]);
    expect([says(after(box(64, 32), 2000), '25°'), says(after(box(64, 32), 4500), '25°')]).toEqual([true, false]);
  });
});

describe.each(SIZES)('on %s', (size) => {
  const [width, height] = size.split('x').map(Number);
  const region = island(width, height);
  const forecast = winterOf(region);

  test.each(LAYER_NAMES)('%s without a legend lights the land and nothing else', (layer) => {
    const frame = draw(region, sceneOf(forecast, { layer }), { legend: false });
    expect(coloursOf(frame).map((colour) => Number(colour > 0))).toEqual([...region.lit]);
  });

  test('every state looks different, and no mark blinks', () => {
    const states = [{}, { state: 'stale' }, { state: 'demo' }, { problem: 'network' }].map((state) =>
      sceneOf(forecast, state),
    );
    const problems = ['key', 'network', 'quota', 'data'].map((problem) => sceneOf(null, { problem }));
    const pictures = (time) => [...states, ...problems].map((scene) => textOf(draw(region, { ...scene, time })));
    expect(new Set(pictures(NOON)).size).toBe(8);
    for (const later of [500, 1000, 1700]) expect(pictures(NOON + later)).toEqual(pictures(NOON));
  });
});

describe('words', () => {
  test('with nothing to show, the panel says why', () => {
    const sea = regionOf(fullMask(13, 7).map((row) => row.replaceAll('#', '.')));
    expect(letters(draw(sea, sceneOf(null, { problem: 'key' })))).toEqual([
      '.............',
      '.#.#.###.#.#.',
      '.#.#.#...#.#.',
      '.##..##...#..',
      '.#.#.#....#..',
      '.#.#.###..#..',
      '.............',
    ]);
    for (const [problem, word] of [
      ['network', 'NET'],
      ['quota', 'QUOTA'],
      ['data', 'DATA'],
    ]) {
      expect(says(letters(draw(box(32, 32), sceneOf(null, { problem }))), word)).toBe(true);
    }
  });

  test('simulated weather is marked whatever its state, also without a legend', () => {
    const region = box(64, 32);
    const forecast = { ...winterOf(region), source: { credit: '', link: '', simulated: true } };
    expect(says(letters(draw(region, sceneOf(forecast, { state: 'stale' }), { legend: false })), 'DEMO')).toBe(true);
  });

  test("the layer's name shows at once after a switch, and then goes", () => {
    const region = box(64, 32);
    const after = (elapsed) =>
      added(region, sceneOf(winterOf(region), { layer: 'wind', switched: { from: 'clouds', at: NOON - elapsed } }), {
        legend: false,
      });
    expect(says(after(0), 'WIND')).toBe(true);
    expect(after(1500).join('')).toMatch(/^\.+$/);
  });

  test('the fonts have every character that is written, at one height', () => {
    const symbols = Object.values(UNITS).flatMap((units) => Object.values(units).map(({ symbol }) => symbol));
    const wordsOf = (part) =>
      typeof part === 'object' ? Object.values(part).flatMap(wordsOf) : [typeof part === 'function' ? part(12) : part];
    const names = LANGUAGES.flatMap((language) => wordsOf(wordsIn(language).panel));
    const written = [...symbols, ...names, '0123456789-.:% ', 'DEMOKEYNETQUOTADATAERRAMPMH'].join('').toUpperCase();
    for (const [{ glyphs }, height] of [
      [SMALL, 5],
      [NARROW, 5],
      [LARGE, 7],
    ]) {
      expect([...written].filter((letter) => !glyphs[letter])).toEqual([]);
      for (const glyph of Object.values(glyphs)) {
        const rows = glyph.split(' ');
        expect([rows.length, new Set(rows.map((row) => row.length)).size]).toEqual([height, 1]);
      }
    }
  });
});

describe('the clock', () => {
  const region = coast(64, 32);

  test.each([
    [{ timeZone: 'Asia/Kolkata' }, '17:37'],
    [{ timeZone: 'America/New_York' }, '07:07'],
    [{ timeZone: 'Pacific/Fiji', timeFormat: '12h' }, '12:07'],
  ])('with %j reads %s', (look, words) => {
    const scene = sceneOf(winterOf(region), { time: NOON + 7 * 60_000 });
    expect(says(added(region, scene, { clock: true, legend: false, ...look }), words)).toBe(true);
  });

  test.each([
    [9, '9:07', COMPACT],
    [12, '12:07', COMPACT],
  ])('keeps its colon on 16 LEDs at %i', (hour, words, font) => {
    const sea = regionOf(fullMask(16, 16).map((row, y) => (y === 8 ? row : '.'.repeat(16))));
    const time = NOON + (hour + 12) * 3_600_000 + 7 * 60_000;
    expect(says(added(sea, sceneOf(winterOf(sea), { time }), { clock: true, legend: false }), words, font)).toBe(true);
  });

  test('loads no time zones while it is off', () => {
    const format = vi.spyOn(Intl, 'DateTimeFormat');
    draw(region, sceneOf(winterOf(region)), { timeZone: 'Europe/Oslo' });
    expect(format).not.toHaveBeenCalled();
    format.mockRestore();
  });
});

describe('home', () => {
  test('is a white dot, with its own value beside the map', () => {
    const region = coast(64, 32);
    const home = { lat: region.lat[10 * 64 + 47], lon: region.lon[10 * 64 + 47] };
    const scene = sceneOf(forecastOf(region, { temperature: ({ x }) => x - 50 }));
    expect(coloursOf(draw(region, scene, { home }))[10 * 64 + 47]).toBe(0xffffff);
    expect(says(added(region, scene, { home, legend: false }), '-3°')).toBe(true);
  });

  test('moves ashore from just off the coast, and is left out when far away', () => {
    const region = regionOf(['....####', '....####'], [176, 0, 184, 2]);
    region.lon = region.lon.map((lon) => (lon > 180 ? lon - 360 : lon));
    expect(homePixel(region, { lat: 0.4, lon: 179.5 })).toEqual({ x: 4, y: 1, n: 4 });
    expect(homePixel(region, { lat: 0.4, lon: 176.5 })).toBeUndefined();
  });
});

test('any panel can show everything at once, and its number leaves most of the map', () => {
  const side = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(
      side,
      side,
      fc.constantFrom(...LAYER_NAMES),
      fc.constantFrom(box, island),
      (width, height, layer, shape) => {
        const region = shape(width, height);
        const forecast = winterOf(region);
        const busy = { layer, state: 'demo', view: 'forecast', switched: { from: 'wind', at: NOON - 100 } };
        const look = { home: { lat: 46.5, lon: 8 }, clock: true, legend: 'bottom-right' };
        expect(draw(region, sceneOf(forecast, busy), look).rgb).toHaveLength(width * height * 3);
        const rows = added(region, sceneOf(forecast, { layer: 'temperature' }));
        const touched = [...rows.join('')].filter((cell, i) => cell !== '.' && region.lit[i]);
        expect(touched.length).toBeLessThanOrEqual(0.4 * forecast.pixelCount);
      },
    ),
  );
});

describe('the forecast view', () => {
  const region = coast(96, 48);
  const forecast = forecastOf(region, { temperature: ({ step }) => step });
  const at = (elapsed, look) =>
    letters(draw(region, sceneOf(forecast, { view: 'forecast', viewSince: NOON, time: NOON + elapsed }), look));

  test('names now, then the hour', () => {
    expect(says(at(1000), 'NOW')).toBe(true);
    expect(says(at(4500), '15:00')).toBe(true);
    expect(says(at(4500, { timeFormat: '12h' }), '3PM')).toBe(true);
  });

  test("keeps the whole loop's extremes in the legend", () => {
    for (const elapsed of [1000, 9000])
      expect([says(at(elapsed), '24°'), says(at(elapsed), '0°')]).toEqual([true, true]);
  });
});
