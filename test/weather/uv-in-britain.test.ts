import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { quantitiesFor } from '../../src/weather/model/quantities.ts';
import { lostQuantities } from '../../src/weather/model/samples.ts';
import { createOpenMeteo } from '../../src/weather/sources/points/providers/open-meteo.ts';
import { fakeWeather, weatherAt } from '../support/weather-server.ts';
import { gridOf, rig, START, worstError } from './rig.ts';

const shown = ['uvIndex'];
const row = (count, lat) => Array.from({ length: count }, (_, n) => ({ lat, lon: -4 + n / 50 }));
const BRITAIN = 54;
const SPAIN = 40;

/** As in the real service, the UV index is too low in the north, unless it comes from GFS. */
async function ask(points, { models, fault } = {}) {
  const server = Object.assign(fakeWeather({ now: () => START }), { fault });
  async function get(url) {
    const uvIndexAt = (lat) => (lat > 50 && !url.includes('models=gfs') ? 1 : 4);
    server.weatherAt = (lat, lon, time) => ({ ...weatherAt(lat, lon, time), uvIndex: uvIndexAt(lat) });
    return { headers: {}, ...server.answer(url) };
  }
  const samples = await createOpenMeteo({ models }, quantitiesFor(shown)).fetch(points, {
    get,
    hoursBack: 0,
    hoursAhead: 1,
  });
  return { samples, calls: server.stats.calls, known: samples.values.uvIndex.filter(Number.isFinite) };
}

test.each([
  ['Britain', row(100, BRITAIN), undefined, 10],
  ['a few points of it', row(3, BRITAIN), undefined, 1],
  ['a map that is partly there', [...row(14, SPAIN), ...row(25, BRITAIN)], undefined, 16],
  ['the UK model by name', row(20, 62), 'ukmo_seamless', 2],
  ['another model by name', row(20, BRITAIN), 'gfs_global', 20],
  ['Spain', row(20, SPAIN), undefined, 20],
])('%s gets only a true UV index, within 1.1 calls a point', async (_, points, models, pointsWithUv) => {
  const { samples, calls, known } = await ask(points, { models });
  expect([...known]).toEqual(Array(2 * pointsWithUv).fill(4));
  expect(calls).toBeLessThanOrEqual(Math.ceil((points.length * 11) / 10));
  expect(samples.points).toMatchObject(points);
  const temperatures = points.map(({ lat, lon }) => weatherAt(lat, lon, samples.times[0]).temperature);
  expect(samples.values.temperature.slice(0, points.length)).toEqual(Float32Array.from(temperatures));
});

test('a server without GFS still gives the rest of the weather', async () => {
  const fault = (url) => url.includes('gfs') && 'error-in-200';
  const { samples, known } = await ask(row(20, BRITAIN), { fault });
  expect([known.length, samples.values.temperature.every(Number.isFinite)]).toEqual([0, true]);
});

test('a tenth of the points replaces stored weather that had it at all of them, but none does not', async () => {
  const before = await ask(row(20, SPAIN));
  const lost = async (fault) =>
    lostQuantities(before.samples, (await ask(row(20, BRITAIN), { fault })).samples, shown, START);
  expect([await lost(null), await lost('no uv_index')]).toEqual([[], shown]);
});

test('the map has it at every pixel, to within one step of the index', async () => {
  const map = await rig({ region: gridOf(20, 20, [-4, 52, -1, 55]) }).start({ shown });
  expect(worstError(map.region, map.weather().forecast, Math.ceil(START / HOUR) * HOUR, 'uvIndex')).toBeLessThan(1);
});
