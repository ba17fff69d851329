import { expect, test } from 'vitest';
import { LAYER_NAMES } from '../../src/render/layers.ts';
import { lookOf } from '../../src/render/look.ts';
import { forecastOf } from '../support/maps.ts';
import { box, draw, sceneOf, winterOf } from './support/scenes.ts';

const WATER = 1;
const COAST = 2;
const LAND = 3;
const BORDER = 4;
const TOWN = 6;
const towns = [{ name: 'Town', lat: 47, lon: 9, pixel: TOWN, main: true }];
const region = { ...box(8, 4), landmarks: { surface: Array(4).fill('~~c.#...'), towns } };
const colourAt = ({ rgb }, pixel) => [...rgb.subarray(3 * pixel, 3 * pixel + 3)];
const frameOf = (forecast, layer, landmarks, options = {}) =>
  draw(region, sceneOf(forecast, { layer }), { legend: false, landmarks }, options);

test('a map around a place has its home and landmarks, unless the settings say otherwise', () => {
  const home = { lat: 1, lon: 2 };
  const other = { lat: 3, lon: 4 };
  expect(lookOf({}, { home })).toMatchObject({ home, landmarks: true });
  expect(lookOf({ home: other, landmarks: false }, { home })).toEqual(lookOf({ home: other }));
  expect(lookOf({ home }).landmarks).toBeUndefined();
});

test('on a dry day each kind of landmark has its own colour, dimmer than any rain', () => {
  const rain = (precipitation) => forecastOf(region, { precipitation: () => precipitation, snow: () => 0 });
  const drizzle = Math.max(...colourAt(frameOf(rain(0.06), 'precipitation', true), LAND));
  const colours = [WATER, LAND, BORDER, TOWN].map((pixel) => colourAt(frameOf(rain(0), 'precipitation', true), pixel));
  expect(new Set(colours.map(String)).size).toBe(4);
  expect(Math.max(...colours.flat())).toBeLessThan(0.7 * drizzle);
  expect(colourAt(frameOf(rain(0), 'precipitation', true, { monochrome: true }), WATER)).toEqual([0, 0, 0]);
});

test.each(LAYER_NAMES)('on the %s layer, lines keep their hue and all else its colour', (layer) => {
  const forecast = winterOf(region);
  forecast.fields.precipitation.fill(2);
  forecast.fields.uvIndex = forecast.fields.windSpeed;
  const [plain, marked] = [false, true].map((landmarks) => frameOf(forecast, layer, landmarks));
  for (const pixel of [WATER, LAND]) expect(colourAt(marked, pixel)).toEqual(colourAt(plain, pixel));
  for (const pixel of [COAST, BORDER, TOWN]) {
    const gain = Math.max(...colourAt(marked, pixel)) / Math.max(...colourAt(plain, pixel));
    expect(gain).toBeLessThan(0.8);
    for (const [n, byte] of colourAt(plain, pixel).entries()) {
      expect(Math.abs(colourAt(marked, pixel)[n] - gain * byte)).toBeLessThan(1.5);
    }
  }
});

test('unknown weather is not drawn as dry sea', () => {
  const unknown = forecastOf(region, {});
  expect(frameOf(unknown, 'precipitation', true)).toEqual(frameOf(unknown, 'precipitation', false));
});
