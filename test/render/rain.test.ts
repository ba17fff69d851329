import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { peak } from '../../src/render/colour/colour.ts';
import { LAP, momentOf } from '../../src/render/motion/moment.ts';
import { readField, withFineRain } from '../../src/weather/model/forecast.ts';
import { encodeSiteData } from '../../src/weather/site-data/encode.ts';
import { openMap } from '../../src/web/page/shown-map.ts';
import { labelledStops, stopsOf } from '../../src/web/page/view/hours.ts';
import { timeWords } from '../../src/web/page/words.ts';
import { forecastOf, regionOf } from '../support/maps.ts';
import { box, coloursOf, draw, NOON, overTheHour, rendererOf, sceneOf } from './support/scenes.ts';

const NOW = NOON + 4 * MINUTE;
const NONE = { precipitation: () => 0, snow: () => 0 };

/** Steps from two hours before noon to two after, each as wet as its number. */
function withRadar(region, forecast = forecastOf(region, NONE)) {
  const rain = (length, rate) => ({
    precipitation: new Float32Array(length).fill(rate),
    snow: new Float32Array(length),
  });
  const steps = Array.from({ length: 25 }, (_, step) => ({
    time: NOON + (step - 12) * 10 * MINUTE,
    ...rain(forecast.pixelCount, step),
    outside: rain(region.lit.length - forecast.pixelCount, step),
  }));
  return withFineRain(forecast, { steps, seenUntil: NOON, fadesFrom: NOON + HOUR });
}

const loopAt = (forecast, elapsed, layer = 'precipitation') =>
  sceneOf(forecast, { layer, view: 'forecast', viewSince: NOW, time: NOW + elapsed });

test('the loop runs from two hours ago in ten-minute steps, rests on now, and goes on by the hour', () => {
  const forecast = withRadar(box(4, 4));
  const hours = Array.from({ length: LAP / 50 }, (_, i) => momentOf(forecast, loopAt(forecast, i * 50)).loop.hour);
  const minutes = [...new Set(hours)].map((hour) => (hour === null ? 'now' : (hour - NOON) / MINUTE));
  const run = (first, step, length) => Array.from({ length }, (_, i) => first + i * step);
  expect(minutes).toEqual([...run(-120, 10, 13), 'now', ...run(10, 10, 12), ...run(180, 60, 22)]);
  expect(momentOf(forecast, loopAt(forecast, 0, 'wind')).loop).toMatchObject({ start: NOW, hour: null });
});

test('with a provider that has no hours ahead, only rain loops', () => {
  const forecast = withRadar(box(4, 4), forecastOf(box(4, 4), NONE, { steps: 1 }));
  expect(momentOf(forecast, loopAt(forecast, 0)).loop.end).toBe(NOON + 2 * HOUR);
  expect(momentOf(forecast, loopAt(forecast, 0, 'wind')).loop).toBeUndefined();
});

test('the progress line sets the seen part apart', () => {
  const region = box(47, 16);
  const line = coloursOf(draw(region, loopAt(withRadar(region), 0), { legend: false })).slice(-47);
  expect([new Set(line.slice(0, 12)).size, line[12], new Set(line.slice(13)).size]).toEqual([1, 0, 1]);
  expect(line[0]).not.toBe(line[13]);
});

test('the slider starts in the past on the rain layer only, and its labels are whole hours', () => {
  const forecast = withRadar(box(4, 4));
  const stops = stopsOf(forecast, NOW, 'precipitation');
  expect([stops[0], stopsOf(forecast, NOW, 'wind')[0]]).toEqual([NOON - 2 * HOUR, NOW]);
  const labels = labelledStops(stops, 8, timeWords({ timeFormat: '24h', timeZone: 'UTC' })).map(({ label }) => label);
  expect(new Set(labels.flatMap((label) => label.match(/:\d\d/) ?? []))).toEqual(new Set([':00']));
});

test('rain beyond the outline shows dimmed when asked for, from fine steps or from hours', () => {
  const region = regionOf(['#..']);
  const hourly = forecastOf(region, { ...NONE, precipitation: () => 12 });
  const precipitation = Float32Array.from({ length: 2 * hourly.times.length }, (_, i) => (i % 2 ? 0 : 12));
  const fromGrid = { ...hourly, outside: { precipitation, snow: precipitation.map(() => 0) } };
  const peaks = (forecast, outside) =>
    coloursOf(draw(region, sceneOf(forecast, { layer: 'precipitation' }), { legend: false, outside })).map(peak);
  const [land, sea, dry] = peaks(fromGrid, true);
  expect([sea / land, dry]).toEqual([expect.closeTo(0.35, 1), 0]);
  expect(peaks(withRadar(region), true)).toEqual([land, sea, sea]);
  expect(peaks(withRadar(region), false)).toEqual([land, 0, 0]);
});

test('between two hours a storm is half way, and not in both places', () => {
  const region = box(48, 32);
  const storm = ({ x, y, step }) => 10 * Math.exp(-((x - 16 - 10 * step) ** 2 + (y - 16) ** 2) / 12);
  const forecast = forecastOf(region, { ...NONE, precipitation: overTheHour(storm) }, { steps: 3 });
  forecast.validUntil = NOON + HOUR;
  const renderer = rendererOf(region, { legend: false });
  const scene = sceneOf(forecast, { layer: 'precipitation', view: 'forecast', viewSince: NOON, time: NOON + 9800 });
  expect(momentOf(forecast, scene).share).toBe(0.5);
  const middleRow = (frame) => coloursOf(frame).slice(16 * 48, 17 * 48);
  const halfWay = middleRow(renderer.render(scene));
  expect(halfWay.slice(11, 32)).toEqual(middleRow(renderer.render({ ...scene, view: 'now', time: NOON })).slice(6, 27));
});

test('the page reads the same fine rain as the panel', async () => {
  const region = regionOf(['#..', '##.']);
  const forecast = withRadar(region);
  const { forecast: read } = await openMap({
    ...JSON.parse(JSON.stringify(await encodeSiteData({ region, forecast }))),
    look: {},
  });
  expect(read.fineRain.steps).toEqual(forecast.fineRain.steps);
  expect([...readField(read, 'precipitation', NOON + 5 * MINUTE)]).toEqual([12.5, 12.5, 12.5]);
});
