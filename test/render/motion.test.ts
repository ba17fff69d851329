import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { LAYER_NAMES } from '../../src/render/layers.ts';
import { LAP } from '../../src/render/motion/moment.ts';
import { VIEWS } from '../../src/render/scene.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { box, coloursOf, draw, island, NOON, rendererOf, sceneOf, textOf, winterOf } from './support/scenes.ts';

const looping = (forecast, elapsed, more) =>
  sceneOf(forecast, { view: 'forecast', viewSince: NOON, time: NOON + elapsed, ...more });

describe('the forecast loop', () => {
  const region = box(10, 2);
  const scales = { temperature: { stops: ['#000', '#00f'], range: [0, 25.5] } };
  const renderer = rendererOf(region, { legend: false, scales });
  /** The colour of the first pixel is then the tenths of an hour ahead. */
  const clockwork = (steps) => forecastOf(region, { temperature: ({ step }) => step }, { steps });
  const lap = (forecast, more, pixel = 0) =>
    Array.from({ length: LAP / 50 }, (_, i) => coloursOf(renderer.render(looping(forecast, i * 50, more)))[pixel]);

  test('rests on now, runs smoothly through 24 hours, and returns', () => {
    const tenths = lap(clockwork(49));
    expect(new Set(tenths.slice(0, 40))).toEqual(new Set([0]));
    const rise = tenths.slice(0, tenths.indexOf(240) + 1);
    expect([Math.max(...tenths), new Set(rise.slice(1).map((value, i) => value - rise[i]))]).toEqual([
      240,
      new Set([0, 1]),
    ]);
    expect(tenths.at(-1)).toBeLessThan(10);
  });

  test('ends where a short forecast does', () => {
    expect(Math.max(...lap(clockwork(7)))).toBe(60);
  });

  test('fades rain in, though it is known only by the hour', () => {
    const forecast = forecastOf(region, { precipitation: ({ step }) => (step > 5 ? 8 : 0) });
    expect(new Set(lap(forecast, { layer: 'precipitation' })).size).toBeGreaterThan(10);
  });

  test('has a progress line that fills from the left', () => {
    const line = coloursOf(renderer.render(looping(clockwork(49), 2600 + 7200))).slice(10);
    expect(line.map((colour) => ((colour & 255) > 128 ? '#' : '-')).join('')).toBe('#####-----');
  });

  test('is the still map for a provider without series', () => {
    const forecast = clockwork(1);
    expect(draw(region, looping(forecast, 9000))).toEqual(draw(region, sceneOf(forecast)));
    expect(renderer.nextChange(looping(forecast, 9000))).toBe(MINUTE - 9000);
  });
});

test('layers cross-fade', () => {
  const region = box(64, 32);
  const scales = { clouds: { stops: ['#f00', '#f00'] }, humidity: { stops: ['#00f', '#00f'] } };
  const after = (elapsed) =>
    sceneOf(winterOf(region), { layer: 'humidity', switched: { from: 'clouds', at: NOON - elapsed } });
  const corner = [0, 200, 400].map((elapsed) => coloursOf(draw(region, after(elapsed), { legend: false, scales }))[0]);
  expect(corner).toEqual([0xff0000, 0x800080, 0x0000ff]);
});

describe('particles', () => {
  const look = { legend: false, particles: true, scales: { wind: { stops: ['#000', '#000'] } } };
  const blowing = (region, speed, east, north) =>
    forecastOf(region, { windSpeed: () => speed, windEast: () => east, windNorth: () => north });

  /** The shift, in pixels, that best matches a frame with one half a second later. */
  function drift(region, forecast) {
    const [before, after] = [5000, 5500].map((elapsed) =>
      coloursOf(draw(region, sceneOf(forecast, { layer: 'wind', time: NOON + elapsed }), look)),
    );
    const span = Array.from({ length: 17 }, (_, i) => i - 8);
    const match = ([x, y]) =>
      before.reduce((total, colour, i) => total + (colour & 255) * (after[i + y * 64 + x] & 255), 0);
    return span
      .flatMap((x) => span.map((y) => [x, y]))
      .map((shift) => [match(shift), shift])
      .sort((a, b) => b[0] - a[0])[0][1];
  }

  const square = regionOf(fullMask(64, 64), [0, -1, 2, 1]);

  test.each([
    ['a westerly', 5, [1, 0], [3, 0]],
    ['a southerly', 5, [0, 1], [0, -3]],
    ['a strong north-easterly', 14, [-1, -1], [-5, 5]],
  ])('drift with %s', (_, speed, towards, shift) => {
    expect(drift(square, blowing(square, speed, ...towards))).toEqual(shift);
  });

  test('follow north where it is not up', () => {
    const turned = { ...square, lat: square.lon.map((lon) => lon - 1), lon: square.lat.map((lat) => -lat) };
    expect(drift(turned, blowing(turned, 5, 0, 1))).toEqual([3, 0]);
  });

  test('keep to the land', () => {
    const region = island(32, 32);
    const colours = coloursOf(draw(region, sceneOf(winterOf(region), { layer: 'wind' }), look));
    expect(new Set(region.lit.filter((_, pixel) => colours[pixel]))).toEqual(new Set([1]));
  });

  test('are absent, and cost nothing, when the direction is unknown', () => {
    const scene = sceneOf(blowing(square, 9, Number.NaN, Number.NaN), { layer: 'wind' });
    expect(Math.max(...draw(square, scene, look).rgb)).toBe(0);
    expect(rendererOf(square, look).nextChange(scene)).toBe(MINUTE);
  });
});

describe('the renderer', () => {
  const regions = [island(40, 24), box(13, 9)];
  const cases = regions.map((region) => ({
    region,
    forecasts: [winterOf(region), forecastOf(region, { windSpeed: () => 3 }), null],
  }));
  const look = { particles: true, clock: true, home: { lat: 46.5, lon: 8 } };
  const layer = fc.constantFrom(...LAYER_NAMES);
  const anyScene = fc.record({
    which: fc.constantFrom(0, 0, 0, 1, 2),
    layer,
    from: layer,
    view: fc.constantFrom(...VIEWS),
    state: fc.constantFrom('fresh', 'stale', 'demo'),
    problem: fc.constantFrom(null, 'quota'),
    base: fc.constantFrom(-5000, 0, 55_000, 25 * HOUR - 9000),
    elapsed: fc.integer({ min: 0, max: 20_000 }),
    sinceSwitch: fc.integer({ min: 0, max: 6000 }),
  });
  function sceneFrom(forecasts, { which, from, base, elapsed, sinceSwitch, ...rest }) {
    const time = NOON + base + elapsed;
    return sceneOf(forecasts[which], {
      ...rest,
      time,
      viewSince: NOON + base,
      switched: { from, at: time - sinceSwitch },
    });
  }

  test.each(cases)('draws the same frame whatever it drew before (%#)', ({ region, forecasts }) => {
    const used = rendererOf(region, look);
    fc.assert(
      fc.property(anyScene, (choice) => {
        const scene = sceneFrom(forecasts, choice);
        used.render({ ...scene, time: scene.time - 700 });
        expect(textOf(used.render(scene))).toBe(textOf(draw(region, scene, look)));
      }),
    );
  });

  test.each(cases)('never changes the picture before it said that it would (%#)', ({ region, forecasts }) => {
    const renderer = rendererOf(region, look);
    fc.assert(
      fc.property(anyScene, fc.constantFrom(0.1, 0.5, 1), (choice, share) => {
        const scene = sceneFrom(forecasts, choice);
        const wait = renderer.nextChange(scene);
        expect(wait).toBeGreaterThanOrEqual(33);
        const later = { ...scene, time: scene.time + Math.floor((wait - 33) * share) };
        expect(textOf(renderer.render(later))).toBe(textOf(renderer.render(scene)));
      }),
      { numRuns: 400 },
    );
  });

  test('lets a still picture sleep until the next minute', () => {
    const [{ region, forecasts }] = cases;
    const { nextChange } = rendererOf(region);
    const switched = { from: 'clouds', at: NOON };
    expect(nextChange(sceneOf(forecasts[0], { layer: 'wind', time: NOON + 20_000, switched }))).toBe(40_000);
    expect(nextChange(sceneOf(null, { problem: 'key' }))).toBe(MINUTE);
    expect([sceneOf(null), looping(forecasts[0], 5000), sceneOf(forecasts[0], { switched })].map(nextChange)).toEqual([
      33, 33, 33,
    ]);
  });

  test('never shows the weather of another grid', () => {
    expect(draw(regions[1], sceneOf(cases[0].forecasts[0]))).toEqual(draw(regions[1], sceneOf(null)));
  });

  test('bundles for a browser, with d3 as its only library', async () => {
    const entryPoints = ['renderer', 'values', 'colour-key'].map((name) => `src/render/${name}.ts`);
    const { metafile } = await build({ entryPoints, outdir: 'unused', bundle: true, write: false, metafile: true });
    expect(Object.keys(metafile.inputs).filter((path) => !/^src\/|node_modules\/d3-/.test(path))).toEqual([]);
  });
});
