import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { daysAt, presentAt } from '../../src/outlook/days.ts';
import { homePixel } from '../../src/region/home-pixel.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { readValue } from '../../src/weather/model/forecast.ts';
import { errorOf } from '../../src/weather/status.ts';
import { gridOf, OPENWEATHER, rig, START } from './rig.ts';

const BOX = [-5, 56, -3, 58];
const region = gridOf(3, 3, BOX);
const home = { lat: 57.00123, lon: -4.00345 };
const { n } = homePixel(region, home);
const isWeek = (path) => /apparent_temperature|2\.5\/forecast/.test(path);
const daysOf = (map) => daysAt(map.weather(), n, map.clock.now(), 'UTC');

/** Lists the requests for the week, and answers them with `fault`. */
function watchWeek({ server }, fault = null) {
  const asked = [];
  server.fault = (path) => (isWeek(path) && asked.push(path) ? fault : null);
  return asked;
}

test('a few calls a day, for the main map alone, with a rounded position, and none after a restart', async () => {
  const maps = [region, gridOf(2, 2, BOX)];
  const map = rig({ maps });
  const asked = watchWeek(map);
  await map.start({ home });
  await map.start({ home });
  expect(asked).toEqual([expect.stringContaining('latitude=57&longitude=-4&')]);
  expect([daysOf(map).length, map.weather(maps[1]).home]).toEqual([7, undefined]);
  const { temperature, feelsLike } = presentAt(map.weather(), n, START);
  expect(temperature - feelsLike).toBeCloseTo(2);
  await map.advance(DAY);
  expect(asked.length).toBeLessThanOrEqual(8);
  expect(daysOf(map).map(({ isPartial }) => isPartial)).toEqual(Array(7).fill(undefined));
});

test('the first format of its cache is read', async ({ onTestFinished }) => {
  const dir = mkdtempSync(join(tmpdir(), 'home-'));
  cpSync(packagePath('test/fixtures/formats/home-v1'), dir, { recursive: true });
  const map = rig({ region, store: openStore(dir) });
  onTestFinished(() => map.stop().then(() => rmSync(dir, { recursive: true })));
  watchWeek(map, 'down');
  await map.start({ home });
  expect(presentAt(map.weather(), n, START).feelsLike).toEqual(expect.any(Number));
});

test('no call is spent without a home, or by a command', async () => {
  const map = rig({ region });
  const asked = watchWeek(map);
  await map.command(fetchOnce, { home });
  await map.start();
  expect(asked).toEqual([]);
});

test.each(['down', 'daily', 'nulls', 'cut-off'])('"%s" for the week costs no weather', async (fault) => {
  const map = rig({ region });
  watchWeek(map, fault);
  await map.start({ home });
  await map.advance(HOUR + 20 * MINUTE);
  expect(map.weather()).toMatchObject({ state: 'fresh', problem: null, home: undefined });
  expect(errorOf(map.status(), 'home')).toEqual(expect.any(String));
});

test('OpenWeather gives five days, and a whole today from the next midnight on', async () => {
  const map = await rig({ region, settings: { provider: { ...OPENWEATHER, maxPoints: 1 } } }).start({ home });
  expect(daysOf(map).map(({ isPartial }) => isPartial)).toEqual([true, ...Array(4).fill(undefined)]);
  expect(presentAt(map.weather(), n, START).condition).not.toBeNull();
  await map.advance(DAY);
  expect(daysOf(map).map(({ isPartial }) => isPartial)).toEqual(Array(5).fill(undefined));
});

test('the fallback is asked only while the provider is down', async () => {
  const map = rig({ region, settings: { fallback: OPENWEATHER } });
  const asked = watchWeek(map);
  await map.start({ home });
  expect(asked).toHaveLength(1);
  const down = rig({ region, settings: { fallback: OPENWEATHER } });
  down.server.fault = (path) => (path.includes('/v1/') ? 'down' : null);
  await down.start({ home });
  await down.advance(MINUTE);
  expect(down.weather().home.source.credit).toMatch('OpenWeather');
});

test('a site is not asked for a week', async () => {
  const map = await rig({ region, settings: { provider: { kind: 'site', url: 'http://site.test' } } }).start({ home });
  expect(map.status().sources.map(({ kind }) => kind)).not.toContain('home');
});

test("the demo's week is that of its map, and in winter it has every kind", async () => {
  const map = await rig({ region, settings: { provider: { kind: 'demo' } } }).start({ home });
  const kinds = new Set();
  for (let week = 0; week < 4; week++) {
    const { forecast, home: simulated } = map.weather();
    const { until, temperature } = simulated.steps[30];
    expect(temperature).toBeCloseTo(readValue(forecast, 'temperature', until, n), 0);
    expect([simulated.source.simulated, daysOf(map).length]).toEqual([true, 7]);
    for (const { kind } of simulated.steps) kinds.add(kind);
    map.clock.jump(7 * DAY);
    await map.advance(MINUTE);
  }
  expect(kinds).toEqual(new Set([undefined, 'rain', 'snow', 'sleet', 'freezing-rain']));
  expect([map.server.stats.requests, await map.store.list()]).toEqual([0, []]);
});
