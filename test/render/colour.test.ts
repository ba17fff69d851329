import * as d3 from 'd3-scale-chromatic';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { channels, parseColour } from '../../src/render/colour/colour.ts';
import { scaleOf } from '../../src/render/colour/scale.ts';
import { SCHEME_NAMES } from '../../src/render/colour/scheme-names.ts';
import { colourKey } from '../../src/render/colour-key.ts';
import { LAYER_NAMES, LAYERS } from '../../src/render/layers.ts';
import { lookOf } from '../../src/render/look.ts';
import { forecastOf } from '../support/maps.ts';
import { box, coloursOf, NOON, rendererOf, sceneOf, strip } from './support/scenes.ts';
import { atNight, COLOUR_BLIND_EYES, difference, oklab, onScreen, panelLevel } from './support/vision.ts';

const spread = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const sum = (colour) => channels(colour).reduce((total, channel) => total + channel);
const pairs = (list) => list.flatMap((first, i) => list.slice(i + 1).map((second) => [first, second]));
const closest = (colours, eye) => Math.min(...pairs(colours).map(([a, b]) => difference(a, b, eye)));

/** Five values of each layer that a viewer must be able to tell apart. */
const STEPS = {
  temperature: spread(1, 29, 5),
  precipitation: [0.1, 0.8, 2.5, 7, 20],
  wind: spread(0, 20, 5),
  gusts: spread(0, 28, 5),
  uv: spread(0, 11, 5),
  air: [25, 75, 125, 175, 250],
  clouds: spread(0, 100, 5),
  humidity: spread(20, 100, 5),
  pressure: spread(990, 1030, 5),
};
const stripOf = (layer, values, look, options) => strip(layer, { [LAYERS[layer].field]: values }, look, options);

test('the model of the panel has the 23 levels that survive at 10% brightness, from a byte of 6', () => {
  const levels = spread(0, 255, 256).map((byte) => panelLevel(byte, 10));
  expect([levels.findIndex(Boolean), new Set(levels).size - 1]).toEqual([6, 23]);
});

describe.each(LAYER_NAMES)('%s', (layer) => {
  const values = STEPS[layer];

  test.each([false, true])('no value is dark or glaring at night (colour-blind: %s)', (colourBlind) => {
    const wide = spread(layer === 'temperature' ? -30 : values[0], values[4] * 1.5, 200);
    for (const colour of stripOf(layer, wide, { colourBlind })) {
      // The official colours of the worst air are dark.
      expect(panelLevel(Math.max(...channels(colour)), 10)).toBeGreaterThanOrEqual(layer === 'air' ? 4 : 9);
      expect(sum(colour)).toBeLessThanOrEqual(603);
    }
  });

  test('values can be told apart, by day and at 10% brightness', () => {
    const colours = stripOf(layer, values);
    expect(closest(colours, onScreen)).toBeGreaterThan(6);
    expect(closest(colours, atNight)).toBeGreaterThan(4);
  });

  test.each([['night', atNight], ...COLOUR_BLIND_EYES])('colour-blind colours keep their order with %s', (_, eye) => {
    const colours = stripOf(layer, values, { colourBlind: true });
    const lightness = colours.map((colour) => oklab(eye(colour))[0]);
    expect(new Set(lightness.slice(1).map((light, i) => Math.sign(light - lightness[i]))).size).toBe(1);
    expect(closest(colours, eye)).toBeGreaterThan(4);
  });

  test('a single-colour panel gets brighter with the value, whatever the scheme', () => {
    const look = { scales: { [layer]: { scheme: 'Rainbow', reverse: true } } };
    const colours = stripOf(layer, values, look, { monochrome: true });
    expect(colours.every((colour) => colour % 0x010101 === 0)).toBe(true);
    const levels = colours.map((colour) => panelLevel(colour & 255, 10));
    expect(levels.every((level, i) => level > (levels[i - 1] ?? 0))).toBe(true);
  });

  test('a flat field has one colour, and unknown has its own', () => {
    expect(new Set(stripOf(layer, Array(9).fill(values[2]))).size).toBe(1);
    const [unknown, ...known] = stripOf(layer, [Number.NaN, ...spread(Math.min(values[0], 0), values[4], 99)]);
    expect(panelLevel(Math.max(...channels(unknown)), 10)).toBeGreaterThan(2);
    expect(Math.min(...known.map((colour) => difference(colour, unknown)))).toBeGreaterThan(6);
  });
});

describe('temperature', () => {
  const eyes = [[false, onScreen], [false, atNight], ...COLOUR_BLIND_EYES.map(([, eye]) => [true, eye])];

  test('jumps at freezing, in any range and in bands', () => {
    const end = fc.double({ min: 0.1, max: 45, noNaN: true });
    fc.assert(
      fc.property(end, end, fc.boolean(), (below, above, isFixed) => {
        for (const [colourBlind, eye] of eyes) {
          const scales = isFixed ? { temperature: { range: [-below, above] } } : {};
          const [, frost, thaw] = stripOf('temperature', [-below, -0.01, 0, above], { colourBlind, scales });
          expect(difference(frost, thaw, eye)).toBeGreaterThan(15);
        }
      }),
      { numRuns: 20 },
    );
    for (const steps of [2, 3, 7, 64]) {
      const [, frost, thaw] = stripOf('temperature', [-3, -0.01, 0, 20], { scales: { temperature: { steps } } });
      expect(difference(frost, thaw)).toBeGreaterThan(15);
    }
  });

  test('half a degree of noise stays one colour', () => {
    const [low, , , high] = stripOf('temperature', [14, 14.02, 14.05, 14.5]);
    expect(difference(low, high)).toBeLessThan(6);
  });

  test('a cold day is never red', () => {
    const [red, green] = channels(stripOf('temperature', [1, 8])[1]);
    expect(green).toBeGreaterThan(red * 0.8);
  });

  test('colours hold still through the day, yet the map of now gets most of them', () => {
    const region = box(21, 1);
    const forecast = forecastOf(region, { temperature: ({ x, step }) => (x === 0 ? 12 : 10 + x / 2 + step ** 2 / 20) });
    const renderer = rendererOf(region, { legend: false, scales: { temperature: { stops: ['#000', '#00f'] } } });
    const at = (hours) => coloursOf(renderer.render(sceneOf(forecast, { time: NOON + hours * 3_600_000 })));
    expect(new Set([0, 6, 24].map((hours) => at(hours)[0])).size).toBe(1);
    expect(at(0)[20] - at(0)[1]).toBeGreaterThan(0.65 * 255);
    expect(at(24)[20]).toBeGreaterThan(at(24)[1]);
  });
});

describe('precipitation', () => {
  const rates = [0.1, 1, 4, 20];

  test.each([[false, onScreen], [false, atNight], ...COLOUR_BLIND_EYES.map(([, eye]) => [true, eye])])(
    'dry land shows, and differs from drizzle, as snow does from rain (%#)',
    (colourBlind, eye) => {
      const [dry, ...rain] = strip('precipitation', { precipitation: [0, ...rates] }, { colourBlind });
      const snow = strip('precipitation', { precipitation: rates, snow: rates }, { colourBlind });
      expect(panelLevel(Math.max(...channels(dry)), 10)).toBeGreaterThanOrEqual(3);
      for (const wet of [...rain, ...snow]) expect(difference(dry, wet, eye)).toBeGreaterThan(12);
      for (const flake of snow) for (const drop of rain) expect(difference(flake, drop, eye)).toBeGreaterThan(8);
    },
  );

  test('snow is a chequerboard on a single-colour panel', () => {
    const [a, b, c, d] = strip(
      'precipitation',
      { precipitation: [4, 4, 4, 4], snow: [4, 4, 0, 0] },
      {},
      { monochrome: true },
    );
    expect([a === c, b < a, c === d]).toEqual([true, true, true]);
  });
});

describe.each([
  ['wind', 18 / 3.6, 18],
  ['gusts', 30 / 3.6, 22],
])('%s', (layer, breeze, gale) => {
  test.each([false, true])(
    'is blue in a breeze and warm in a gale, whatever the day (colour-blind: %s)',
    (colourBlind) => {
      const colourIn = (value, day) => stripOf(layer, [value, ...day], { colourBlind })[0];
      const days = [[], [0], [0, 2], [0, 45], [35, 45]];
      const [calm, ...otherCalm] = new Set(days.map((day) => colourIn(breeze, day)));
      const [fierce, ...otherFierce] = new Set(days.map((day) => colourIn(gale, day)));
      expect([otherCalm, otherFierce]).toEqual([[], []]);
      expect(channels(calm)[2]).toBeGreaterThan(4 * channels(calm)[0]);
      expect(channels(fierce)[0]).toBeGreaterThan(4 * channels(fierce)[2]);
    },
  );

  test("still follows the day with a user's own colours", () => {
    expect(stripOf(layer, [1, 7], { scales: { [layer]: { stops: ['#f00', '#00f'] } } })).toEqual([0xff0000, 0x0000ff]);
  });
});

describe("a user's own scale", () => {
  const wind = (scale, values, units) => stripOf('wind', values, { units, scales: { wind: scale } });

  test('every continuous d3 scheme is offered, trimmed to what LEDs can show', () => {
    const names = Object.keys(d3).flatMap((name) => /^interpolate(.+)/.exec(name)?.[1] ?? []);
    expect([...SCHEME_NAMES].sort()).toEqual(names.sort());
    for (const scheme of SCHEME_NAMES) {
      const colours = wind({ scheme }, spread(0, 20, 40));
      expect(Math.min(...colours.map((colour) => Math.max(...channels(colour)))), scheme).toBeGreaterThan(60);
      expect(Math.max(...colours.map(sum)), scheme).toBeLessThanOrEqual(603);
      expect(new Set(colours).size, scheme).toBeGreaterThan(35);
    }
  });

  test('a range is in the units on show, and values beyond it clamp', () => {
    const scale = { stops: ['#f00', '#0000ff'], range: [36, 72] };
    const [below, middle, above, absurd] = wind(scale, [1, 15, 25, 1e9]);
    expect([below, above, absurd]).toEqual([0xff0000, 0x0000ff, 0x0000ff]);
    expect(difference(middle, 0x800080)).toBeLessThan(0.5);
    expect(wind({ ...scale, reverse: true }, [1, 25])).toEqual([0x0000ff, 0xff0000]);
  });

  test('stops can be pinned to values', () => {
    const stops = [
      [14, '#00f'],
      [32, '#fff'],
      [104, '#f00'],
    ].map(([value, colour]) => ({ value, colour }));
    const colours = stripOf('temperature', [-20, 0, 50], { units: 'imperial', scales: { temperature: { stops } } });
    expect([colours[0], colours[2]]).toEqual([0x0000ff, 0xff0000]);
    expect(difference(colours[1], 0xffffff)).toBeLessThan(0.5);
  });

  test('steps are equal bands that use the whole gradient', () => {
    const colours = wind(
      { stops: ['#000', '#00f'], range: [0, 16], steps: 4 },
      [0, 3.9, 4.1, 7.9, 8.1, 11.9, 12.1, 16],
      { wind: 'm/s' },
    );
    expect(colours).toEqual([0, 0, 85, 85, 170, 170, 255, 255]);
  });

  test('a rising gradient rises for any weather', () => {
    const values = fc.array(fc.float({ min: 0, max: 100, noNaN: true }), { minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(fc.constantFrom(...LAYER_NAMES), values, fc.integer({ min: 0, max: 9 }), (layer, list, steps) => {
        const region = box(list.length, 1);
        const forecast = forecastOf(region, { [LAYERS[layer].field]: ({ x, step }) => list[x] / (1 + (step >> 2)) });
        const scales = { [layer]: { stops: ['#001', '#00f'], range: 'auto', steps: steps > 1 ? steps : undefined } };
        const colours = spread(0.1, 101, 60).map(scaleOf(lookOf({ scales }), layer, forecast).colourOf);
        expect(colours).toEqual(colours.toSorted((a, b) => a - b));
        expect(colours[0]).toBeGreaterThanOrEqual(0x11);
        expect(colours.at(-1)).toBe(0xff);
      }),
    );
  });
});

describe('the key for a page', () => {
  test('has round ticks in the units on show, at the colours of their values', () => {
    const look = lookOf({ units: 'imperial', scales: { temperature: { range: [20, 80] } } });
    const { unit, ticks, colours } = colourKey(look, 'temperature', null);
    expect([unit, ...ticks.map(({ label }) => label)]).toEqual(['°F', '20', '30', '40', '50', '60', '70', '80']);
    expect(ticks[3].at).toBeCloseTo(0.5);
    expect(difference(parseColour(colours[48]), scaleOf(look, 'temperature', null).colourOf(10))).toBeLessThan(2);
  });

  test('gives drizzle room, and has a bar for snow', () => {
    const { ticks, colours, snow } = colourKey(lookOf(), 'precipitation', null);
    expect(ticks.map(({ label }) => label)).toEqual(['0', '0.5', '1', '2', '5', '10', '20']);
    expect(snow).toHaveLength(colours.length);
  });
});
