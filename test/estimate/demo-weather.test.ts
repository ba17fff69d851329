import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/base/clock.ts';
import { kindOfNumber, PRECIPITATION_KINDS } from '../../src/weather/model/precipitation.ts';
import { demoSamples } from '../../src/weather/sources/points/providers/demo-weather.ts';
import { hours, pixelsOf, square } from './weather.ts';

const SCOTLAND = [-7.7, 54.6, -0.7, 60.9];
const pointsIn = (box, side = 12) => pixelsOf(square(side, box)).map(({ lat, lon }) => ({ lat, lon }));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const daily = (from, count) => Array.from({ length: count }, (_, day) => Date.parse(from) + day * DAY);
const meanTemperature = (box, from) => mean(demoSamples(pointsIn(box), daily(from, 20)).values.temperature);

test('is possible weather anywhere, at any time', () => {
  const point = fc.record({
    lat: fc.integer({ min: -90, max: 90 }),
    lon: fc.integer({ min: -180, max: 180 }),
    elevation: fc.constantFrom(undefined, Number.NaN, -400, 0, 3000),
  });
  const limits = {
    temperature: [-80, 45],
    precipitation: [0, 60],
    windSpeed: [0, 45],
    windDirection: [0, 360],
    cloudCover: [0, 100],
    humidity: [10, 100],
    pressure: [970, 1055],
  };
  const property = fc.property(fc.array(point), fc.integer({ min: 0, max: 4e12 }), (points, time) => {
    const { values } = demoSamples(points, [time]);
    for (const [quantity, [least, most]] of Object.entries(limits)) {
      expect([...values[quantity]].filter((value) => !(value >= least && value <= most))).toEqual([]);
    }
    expect(values.snow.every((snow, at) => snow >= 0 && snow <= values.precipitation[at])).toBe(true);
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

test('follows latitude, season, hour and height', () => {
  const sydney = [149, -36, 153, -32];
  const singapore = [103, 1, 104, 2];
  expect(meanTemperature(singapore, '2026-01-05T00:00Z')).toBeGreaterThan(22);
  expect(meanTemperature(SCOTLAND, '2026-07-05T14:00Z')).toBeGreaterThan(
    meanTemperature(SCOTLAND, '2026-01-05T14:00Z') + 8,
  );
  expect(meanTemperature(sydney, '2026-01-05T04:00Z')).toBeGreaterThan(
    meanTemperature(sydney, '2026-07-05T04:00Z') + 5,
  );
  expect(meanTemperature(sydney, '2026-01-05T05:00Z')).toBeGreaterThan(
    meanTemperature(sydney, '2026-01-05T17:00Z') + 4,
  );
  const [valley, peak] = demoSamples(
    [0, 2000].map((elevation) => ({ lat: 46, lon: 8, elevation })),
    hours(1),
  ).values.temperature;
  expect(valley - peak).toBeGreaterThan(10);
});

test.each([
  ['a county', [-2.6, 51.3, -2, 51.7]],
  ['a country', SCOTLAND],
  ['a continent', [-125, 24, -66, 50]],
])('%s nearly always has both rain and dry land', (_, box) => {
  const points = pointsIn(box);
  const wetShares = daily('2026-01-01T00:00Z', 200).map((time) =>
    mean([...demoSamples(points, [time]).values.precipitation].map((rate) => Number(rate > 0.1))),
  );
  expect(wetShares.filter((share) => share > 0.02 && share < 0.6).length).toBeGreaterThan(180);
});

test('snows in a northern winter, and never in the tropics', () => {
  const snows = (box) =>
    demoSamples(pointsIn(box), daily('2026-01-05T00:00Z', 10)).values.snow.some((snow) => snow > 0);
  expect([snows(SCOTLAND), snows([100, 0, 110, 10])]).toEqual([true, false]);
});

test('moves east', () => {
  const points = pointsIn(SCOTLAND, 24);
  const mismatch = (columns) =>
    mean(
      daily('2026-03-01T00:00Z', 10).map((time) => {
        const cloud = demoSamples(points, [time, time + 2 * HOUR]).values.cloudCover;
        const inner = [...points.keys()].filter((i) => i % 24 >= 3 && i % 24 < 21);
        return mean(inner.map((i) => Math.abs(cloud[i] - cloud[points.length + i + columns])));
      }),
    );
  expect(mismatch(2)).toBeLessThan(0.7 * Math.min(mismatch(0), mismatch(-2)));
});

test.each([
  ['left in the north', SCOTLAND, 1],
  ['right in the south', [166, -47, 178, -35], -1],
])('the wind has low pressure on its %s', (_, box, side) => {
  const points = pointsIn(box);
  const agreements = daily('2026-03-01T00:00Z', 20).map((time) => {
    const { pressure, windDirection, windSpeed } = demoSamples(points, [time]).values;
    const northward = -windSpeed[65] * Math.cos((windDirection[65] * Math.PI) / 180);
    return Number(side * northward * (pressure[66] - pressure[64]) > 0);
  });
  expect(mean(agreements)).toBeGreaterThan(0.7);
});

test.each([
  ['France', [3, 44, 7, 47], '2026-01-05T00:00Z'],
  ['New Zealand', [170, -45, 174, -42], '2026-07-05T00:00Z'],
])('a week of winter in %s has every kind of precipitation', (_, box, from) => {
  const times = Array.from({ length: 7 * 8 }, (_, step) => Date.parse(from) + step * 3 * HOUR);
  const kinds = Array.from(demoSamples(pointsIn(box, 6), times).values.reportedKind, kindOfNumber);
  expect(new Set(kinds)).toEqual(new Set([undefined, ...PRECIPITATION_KINDS]));
});
