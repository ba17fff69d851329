import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { valuesAt } from '../../src/render/values.ts';
import { formatNumber, fromUnit, toUnit, UNITS } from '../../src/weather/model/units.ts';
import { forecastOf, regionOf } from '../support/maps.ts';
import { NOON } from './support/scenes.ts';

const region = regionOf(['.#.', '..#'], [0, 0, 1, 1]);

test('values are listed for lit pixels, rounded, with null for unknown', () => {
  const forecast = forecastOf(region, {
    temperature: ({ y, step }) => (y === 0 ? -0.001 : 1 / 3 + step),
    windEast: ({ y }) => (y === 0 ? 1e-5 : 2),
    windNorth: ({ y }) => (y === 0 ? -1 : 0),
  });
  const unknown = {
    precipitation: null,
    windSpeed: null,
    cloudCover: null,
    humidity: null,
    pressure: null,
    snow: null,
    windGust: null,
    thunder: null,
    uvIndex: null,
    airQuality: null,
  };
  expect(valuesAt(region, forecast, NOON + HOUR / 2)).toEqual({
    width: 3,
    height: 2,
    time: '2026-01-15T12:30:00.000Z',
    source: forecast.source,
    pixels: [
      { x: 1, y: 0, lat: 0.75, lon: 0.5, temperature: 0, windDirection: 0, ...unknown },
      { x: 2, y: 1, lat: 0.25, lon: 0.8333, temperature: 0.83, windDirection: 270, ...unknown },
    ],
  });
});

test('without weather for the time or the grid, every value is null', () => {
  const forecast = forecastOf(region, { temperature: () => 5 });
  for (const [weather, time] of [
    [null, NOON],
    [forecast, NOON - HOUR],
    [{ ...forecast, gridId: 'other' }, NOON],
  ]) {
    expect(valuesAt(region, weather, time).pixels.map(({ temperature }) => temperature)).toEqual([null, null]);
  }
});

test.each([
  [100, UNITS.temperature.F, '212'],
  [-0.4, UNITS.temperature.C, '0'],
  [9.96, UNITS.precipitation.mm, '10'],
  [0.26, UNITS.precipitation.mm, '0.3'],
  [50.8, UNITS.precipitation.in, '2.0'],
  [44.704, UNITS.wind.mph, '100'],
  [51.444, UNITS.wind.knots, '100'],
  [1013.25, UNITS.pressure.mmHg, '760'],
])('%d in %o is written %s', (stored, unit, written) => {
  expect(formatNumber(stored, unit)).toBe(written);
});

test('every unit converts both ways', () => {
  const unit = fc.constantFrom(...Object.values(UNITS).flatMap(Object.values));
  fc.assert(
    fc.property(unit, fc.double({ min: -100, max: 1100, noNaN: true }), (one, value) => {
      expect(fromUnit(toUnit(value, one), one)).toBeCloseTo(value, 9);
    }),
  );
});
