import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compact, extentOf, floatsOf, lengthOf } from '../../src/weather/model/series.ts';

const hundredths = (min, max) =>
  fc.option(
    fc.integer({ min, max }).map((value) => value / 100),
    { nil: Number.NaN },
  );

test.each([
  ['temperatures', -9500, 6000],
  ['pressures', 85_000, 110_000],
  ['rain', 0, 40_000],
])('%s to two decimals take 16 bits, and come back exactly', (_, min, max) => {
  fc.assert(
    fc.property(fc.array(hundredths(min, max)), (given) => {
      const values = Float32Array.from(given);
      const series = compact(values);
      expect([series.hundredths.length, lengthOf(series)]).toEqual([given.length, given.length]);
      expect(floatsOf(series)).toEqual(values);
      expect(floatsOf(series, 1, 3)).toEqual(values.subarray(1, 3));
    }),
  );
});

test.each([[[1 / 3]], [[0, 655.35]], [[0, 5000]], [[1, Infinity]]])('%j is kept as it is', (given) => {
  const values = Float32Array.from(given);
  expect(compact(values)).toBe(values);
});

test('the extent passes over unknown values, in either form', () => {
  const values = Float32Array.of(Number.NaN, 3.25, -7.5, 12.01);
  const expected = [-7.5, Math.fround(12.01)];
  expect([extentOf(values), extentOf(compact(values))]).toEqual([expected, expected]);
  expect(extentOf(compact(Float32Array.of(Number.NaN)))).toEqual([Number.NaN, Number.NaN]);
});
