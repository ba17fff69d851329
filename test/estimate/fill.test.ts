import { describe, expect, test } from 'vitest';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { degreesFrom } from '../../src/weather/model/forecast.ts';
import { regionOf } from '../support/maps.ts';
import { errorOf, hours, pixelsOf, ridges, samplesOf, square, withHeights } from './weather.ts';

const plain = square(32);
const alps = withHeights(plain);
const gentle = ({ lat, lon }) => 10 + 3 * Math.sin(lat * 2) + 2 * Math.cos(lon * 1.5);
const lapsed = (place) => gentle(place) - 0.0065 * ridges(place);
const fill = (region, count, truths, times) =>
  fillFields(region, samplesOf(choosePoints(region, count), truths, times));

describe('terrain', () => {
  test('learns each hour’s lapse rate, also an inversion', () => {
    const temperature = (place, step) => gentle(place) + [-0.009, 0.004][step] * ridges(place);
    const fields = fill(alps, 80, { temperature }, hours(2));
    expect(errorOf(alps, fields.temperature, temperature, 0)).toBeLessThan(0.4);
    expect(errorOf(alps, fields.temperature, temperature, 1)).toBeLessThan(0.4);
  });

  test('follows a lapse rate that differs across the map', () => {
    const temperature = (place) => (place.lon - 8) * 0.003 * (ridges(place) - 1200);
    expect(errorOf(alps, fill(alps, 120, { temperature }).temperature, temperature)).toBeLessThan(0.6);
  });

  test('one sample gives the usual lapse rate', () => {
    const temperature = (place) => 15 - 0.0065 * ridges(place);
    expect(errorOf(alps, fill(alps, 1, { temperature }).temperature, temperature)).toBeLessThan(0.01);
  });

  test('every share of known heights is better than none', () => {
    const samples = samplesOf(choosePoints(alps, 80), { temperature: lapsed });
    const errors = [];
    for (const southernmost of [48, 47, 46, 45]) {
      const region = withHeights(plain, (place) => (place.lat > southernmost ? ridges(place) : Number.NaN));
      errors.push(errorOf(alps, fillFields(region, samples).temperature, lapsed));
    }
    expect(errors).toEqual(errors.toSorted((a, b) => b - a));
    expect(errors[3]).toBeLessThan(errors[0] / 8);
  });

  test('wind follows the coast between samples', () => {
    const isSea = ({ lat, lon }) => lon < 8 + 0.6 * Math.sin(lat * 7);
    const coast = withHeights(plain, (place) => (isSea(place) ? 0 : 20));
    const windSpeed = (place) => (isSea(place) ? 9 : 4);
    const errors = [];
    for (const region of [coast, plain])
      errors.push(errorOf(plain, fill(region, 60, { windSpeed }).windSpeed, windSpeed));
    expect(errors[0]).toBeLessThan(0.6 * errors[1]);
  });
});

describe('wind', () => {
  test('blends directions across north', () => {
    const { windEast, windNorth, windSpeed } = fill(plain, 30, {
      windSpeed: () => 5,
      windDirection: ({ lon }) => (lon < 8 ? 350 : 10),
    });
    for (const [n, east] of windEast.entries())
      expect(Math.abs(degreesFrom(east, windNorth[n]) - 180)).toBeGreaterThan(165);
    expect(new Set(windSpeed)).toEqual(new Set([5]));
  });

  test('speed and direction each work without the other', () => {
    const speedOnly = fill(plain, 30, { windSpeed: gentle });
    expect(errorOf(plain, speedOnly.windSpeed, gentle)).toBeLessThan(0.5);
    expect(speedOnly.windEast.every(Number.isNaN)).toBe(true);
    const { windEast, windNorth } = fill(plain, 30, { windDirection: () => 235 });
    expect(degreesFrom(windEast[100], windNorth[100])).toBeCloseTo(235, 1);
  });
});

describe('precipitation', () => {
  test('a downpour leaves the dry land around it dry', () => {
    const precipitation = ({ lon }) => (lon < 7 ? 60 : 0);
    const fields = fill(plain, 100, { precipitation });
    const dry = pixelsOf(plain).flatMap(({ lon }, n) => (lon > 7.7 ? [fields.precipitation[n]] : []));
    expect(new Set(dry)).toEqual(new Set([0]));
  });

  test('widespread drizzle is kept, however light', () => {
    expect(new Set(fill(plain, 30, { precipitation: () => 0.03 }).precipitation)).toEqual(new Set([Math.fround(0.03)]));
  });

  test('the snow line follows the terrain', () => {
    const snow = (place) => (lapsed(place) < 1 ? 2 : 0);
    const fields = fill(alps, 80, { temperature: lapsed, precipitation: () => 2, snow });
    for (const [n, pixel] of pixelsOf(alps).entries()) {
      if (Math.abs(lapsed(pixel) - 1) > 2) expect(Math.abs(fields.snow[n] - snow(pixel))).toBeLessThan(0.8);
    }
  });

  test('freezing rain does not become snow', () => {
    const fields = fill(alps, 40, { temperature: lapsed, precipitation: () => 2, snow: () => 0 });
    expect(new Set(fields.snow)).toEqual(new Set([0]));
  });

  test('learns the direction of a narrow front', () => {
    const cloudCover = ({ lat, lon }) => 50 + 50 * Math.sin(6 * (lat + 0.69 * lon));
    // Weights that are the same in every direction are 17 points wrong.
    expect(errorOf(plain, fill(plain, 100, { cloudCover }).cloudCover, cloudCover)).toBeLessThan(12);
  });
});

describe('missing values', () => {
  test('a gap costs only its own point, hour or quantity', () => {
    const points = choosePoints(plain, 80);
    const temperature = (point, step) =>
      step === 1 || points.indexOf(point) % 7 === step ? Number.NaN : gentle(point);
    const fields = fillFields(plain, samplesOf(points, { temperature }, hours(3)));
    expect(errorOf(plain, fields.temperature, gentle, 0)).toBeLessThan(0.3);
    expect(fields.temperature.subarray(1024, 2048).every(Number.isNaN)).toBe(true);
    expect(errorOf(plain, fields.temperature, gentle, 2)).toBeLessThan(0.3);
    for (const field of ['precipitation', 'snow', 'cloudCover']) expect(fields[field].every(Number.isNaN)).toBe(true);
  });

  test('one bad point among all the pixels is estimated from the rest', () => {
    const points = pixelsOf(plain);
    const temperature = (point) => (point === points[500] ? Number.NaN : gentle(point));
    const fields = fillFields(plain, samplesOf(points, { temperature }));
    expect(fields.temperature[500]).toBeCloseTo(gentle(points[500]), 1);
  });

  test('land far from every value stays unknown', () => {
    const continent = square(32, [-10, 35, 40, 65]);
    const fields = fill(continent, 300, { temperature: ({ lon }) => (lon < 5 ? 12 : Number.NaN) });
    for (const [n, { lon }] of pixelsOf(continent).entries()) {
      if (lon < 5) expect(fields.temperature[n]).toBe(12);
      if (lon > 30) expect(fields.temperature[n]).toBeNaN();
    }
  });

  test.each([1, 2, 5, 20, 100])('a first batch of %i points fills the whole map', (batch) => {
    const world = square(32, [-180, -90, 180, 90]);
    const points = choosePoints(world, 400);
    const pressure = (point) => (points.indexOf(point) < batch ? 1000 + point.lat / 10 : Number.NaN);
    expect(fillFields(world, samplesOf(points, { pressure })).pressure.some(Number.isNaN)).toBe(false);
  });

  test('no points, no times and no lit pixels are all fine', () => {
    expect(fillFields(alps, samplesOf([], {})).temperature.every(Number.isNaN)).toBe(true);
    expect(fill(alps, 5, {}, []).temperature).toHaveLength(0);
    expect(fillFields(regionOf(['..']), samplesOf([{ lat: 46, lon: 7 }], {})).snow).toHaveLength(0);
  });
});

describe('awkward places', () => {
  test('thousands of towns: clustered, repeated, off the map and without heights', () => {
    const scatter = (count, reach) =>
      Array.from({ length: count }, (_, i) => ({
        lat: 46.5 + reach * (((i * 0.754878) % 1) - 0.5),
        lon: 8 + 1.3 * reach * (((i * 0.56984) % 1) - 0.5),
      }));
    const towns = [...scatter(1500, 0.3), ...scatter(1500, 0.3), ...scatter(250, 4)];
    const hills = ({ lat, lon }) => ridges({ lat: lat / 2, lon: lon / 2 });
    const temperature = (place) => gentle(place) - 0.0065 * hills(place);
    const region = withHeights(square(64), hills);
    const fields = fillFields(region, samplesOf(towns, { temperature }));
    expect(errorOf(region, fields.temperature, temperature)).toBeLessThan(0.9);
  });

  test('samples in one line do not run away beside it', () => {
    const points = [6.5, 7, 7.5, 8, 9].map((lon) => ({ lat: 46.5, lon }));
    const { pressure } = fillFields(plain, samplesOf(points, { pressure: ({ lon }) => 1000 + lon }));
    expect(Math.min(...pressure)).toBeGreaterThan(1006);
    expect(Math.max(...pressure)).toBeLessThan(1009.5);
  });

  test.each([
    ['180°', [170, -25, 190, -10]],
    ['a pole', [-180, 75, 180, 90]],
  ])('across %s', (_, box) => {
    const region = square(32, box);
    region.lon = region.lon.map((lon) => (lon > 180 ? lon - 360 : lon));
    const radians = Math.PI / 180;
    const temperature = ({ lat, lon }) => 50 * Math.cos(lat * radians) * Math.sin(lon * radians);
    expect(errorOf(region, fill(region, 60, { temperature }).temperature, temperature)).toBeLessThan(0.5);
  });
});
