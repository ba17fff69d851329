import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { sketch } from '../../src/weather/estimate/sketch.ts';
import { covers, degreesFrom, readField, readValue } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { regionOf } from '../support/maps.ts';
import { gridOf } from './rig.ts';

const at = ({ lat, lon }, pixel) => ({ lat: lat[pixel], lon: lon[pixel] });

function snapshotOf(points, times, values) {
  const samples = emptySamples(points, times);
  for (const [quantity, list] of Object.entries(values)) samples.values[quantity].set(list);
  const source = { credit: 'Test', link: '', simulated: false };
  return { samples, source, fetchedAt: 0, validFrom: times[0], validUntil: times.at(-1) };
}

test('gives every lit pixel a value within the range of the samples, whatever the mask', async () => {
  const row = fc.string({ unit: fc.constantFrom('#', '.'), minLength: 7, maxLength: 7 });
  const sample = fc.tuple(fc.nat(6), fc.integer({ min: -40, max: 40 }));
  const cases = [fc.array(row, { maxLength: 8 }), fc.array(sample, { minLength: 1, maxLength: 9 })];
  await fc.assert(
    fc.asyncProperty(...cases, async (rows, samples) => {
      const region = regionOf([...rows, '#......']);
      const points = samples.map(([pixel]) => at(region, pixel));
      const temperature = samples.map(([, value]) => value);
      const values = readField(await sketch(region, snapshotOf(points, [0], { temperature }), 0), 'temperature', 0);
      expect(values).toHaveLength(region.lit.filter(Boolean).length);
      expect(Math.min(...values)).toBeGreaterThan(Math.min(...temperature) - 1e-3);
      expect(Math.max(...values)).toBeLessThan(Math.max(...temperature) + 1e-3);
    }),
  );
});

test('blends across 180°, takes wind as a vector, and leaves unknown what no sample has', async () => {
  const region = { ...gridOf(3, 1), lat: Float64Array.of(0, 0, 0), lon: Float64Array.of(179, 180, -179) };
  const values = { temperature: [10, 20], windDirection: [350, 30], humidity: [Number.NaN, 60] };
  const points = [at(region, 0), at(region, 2), { lat: 0, lon: 0 }];
  const forecast = await sketch(region, snapshotOf(points, [0], values), 0);
  const middle = (field) => readValue(forecast, field, 0, 1);
  expect([...readField(forecast, 'temperature', 0)]).toEqual([10, 15, 20]);
  expect(degreesFrom(middle('windEast'), middle('windNorth'))).toBeCloseTo(10);
  expect([middle('humidity'), middle('pressure')]).toEqual([60, Number.NaN]);
});

test.each([
  [0, 0, 2],
  [2.5, 2, 4],
  [4.5, 4, 5],
])('made at hour %d of a 5-hour series, speaks for hours %d to %d alone', async (hour, from, until) => {
  const region = gridOf(2, 2);
  const hours = [0, 1, 2, 3, 4, 5];
  const times = hours.map((each) => each * HOUR);
  const forecast = await sketch(region, snapshotOf([at(region, 0)], times, { temperature: hours }), hour * HOUR);
  expect(hours.filter((each) => covers(forecast, each * HOUR))).toEqual(hours.slice(from, until + 1));
  expect(readValue(forecast, 'temperature', hour * HOUR, 3)).toBeCloseTo(hour);
});
