import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { degreesFrom, readField, readValue } from '../../src/weather/model/forecast.ts';
import { forecastOf, regionOf } from '../support/maps.ts';

const forecast = forecastOf(
  regionOf(['#.#']),
  { temperature: ({ x, step }) => x + 10 * step, precipitation: ({ step }) => step },
  { start: 0, steps: 3 },
);

test('instants are interpolated between hours', () => {
  expect([...readField(forecast, 'temperature', 1.25 * HOUR)]).toEqual([12.5, 14.5]);
  expect(readValue(forecast, 'temperature', 1.25 * HOUR, 1)).toBe(14.5);
});

test('a whole hour belongs to the hour that it begins, which is stored under its end', () => {
  const read = (hours) => readValue(forecast, 'precipitation', hours * HOUR, 0);
  expect([0, 0.99, 1, 1.99, 2].map(read)).toEqual([1, 1, 2, 2, NaN]);
});

test('outside the data, and for a missing field, values are unknown', () => {
  expect([...readField(forecast, 'temperature', 2 * HOUR + 1)]).toEqual([NaN, NaN]);
  expect(readValue(forecast, 'temperature', -1, 0)).toBeNaN();
  expect(readValue(forecast, 'pressure', HOUR, 0)).toBeNaN();
});

test('air that moves east comes from 270°', () => {
  expect([degreesFrom(1, 0), degreesFrom(0, 1), degreesFrom(-1, 0)]).toEqual([270, 180, 90]);
});
