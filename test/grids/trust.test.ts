import '../weather/nearest-fill.ts';
import { EventEmitter, once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { probeGrids } from '../../src/weather/diagnose.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { planGrids } from '../../src/weather/sources/grids/plan.ts';
import { fakeBucket } from '../support/bucket.ts';
import { until } from '../support/home.ts';
import { homeWithRegion, serve } from '../support/service.ts';
import { heightAt, serveOnLoopback, startWeatherServer } from '../support/weather-server.ts';
import { gridOf, rig, worstError } from '../weather/rig.ts';

const BOX = [6.6, 46, 7.6, 47];
const withGrids = (grids = {}) => ({ provider: { maxPoints: 60, grids: { model: 'dwd_icon_eu', ...grids } } });
const gridRig = ({ grids, bucket, ...rest } = {}) =>
  rig({
    region: gridOf(12, 12, BOX),
    settings: withGrids(grids),
    bucket: { box: BOX, repeatsAfter: 24, terrainAt: heightAt, ...bucket },
    ...rest,
  });
const method = (map) => (map.grids().shown ? 'grid' : 'points');
const error = (map) => worstError(map.region, map.weather().forecast, Math.ceil(map.clock.now() / HOUR) * HOUR);

test('points come first, then the grid, and from then on a handful of points and no heights', async () => {
  const map = gridRig();
  const methods = [];
  (await map.open()).onChange(() => methods.push(method(map)));
  await map.advance(MINUTE);
  expect([...new Set(methods)]).toEqual(['points', 'grid']);
  expect(error(map)).toBeLessThan(0.1);
  expect(map.quota()).toMatchObject({ points: 24, callsPerDay: 24 * 24 });

  methods.length = 0;
  await map.advance(12 * HOUR);
  expect(new Set(methods)).toEqual(new Set(['grid']));
  expect(map.server.stats).toMatchObject({ heights: 0, points: expect.toSatisfy((points) => points <= 60 + 12 * 24) });
  expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
  // The first run, the long one before it, and the four that have appeared since.
  expect(new Set([...map.bucket.stats.files].map((path) => /\d{4}Z/.exec(path)[0])).size).toBe(6);
  expect(map.grids().megabytesToday).toBeLessThan(5);
  expect((await map.store.list()).length).toBeLessThan(40);
});

test('heights are fetched for LEDs that are smaller than the cells, and then used', async () => {
  const map = await gridRig({ region: gridOf(12, 12, [7, 46.4, 7.3, 46.7]) }).start();
  await map.advance(HOUR);
  expect([map.server.stats.heights, method(map)]).toEqual([144, 'grid']);
  expect(JSON.stringify(map.weather().forecast.source)).toContain('Copernicus');
});

test.each([
  ['offline', /cannot be looked up/],
  ['down', /unavailable \(HTTP 503\)/],
  ['gone', /does not give .*latest.json \(HTTP 403\)/],
  ['portal', /not a list of the hours/],
  ['stalled', /No run of ICON-EU has been published since/],
  ['garbled', /grid file is damaged/],
  ['other-units', /in "kn", where "m\/s" is expected/],
  ['no-ranges', /does not serve byte ranges/],
  ['wrong-hour', /not for the time in its name/],
  ['wrong-range', /other bytes/],
  ['too-warm', /temperature of ICON-EU is \d+ °C away/],
])('%s: the points carry on, tries are spaced, and the grid comes once it is mended', async (fault, reason) => {
  const map = gridRig();
  map.bucket.fault = fault;
  await map.start();
  await map.advance(6 * HOUR);
  expect([method(map), map.weather().state, map.quota().points]).toEqual(['points', 'fresh', 60]);
  expect(map.grids().error).toMatch(reason);
  expect(map.bucket.stats.requests).toBeLessThan(500);
  await expect(map.command(probeGrids, { store: map.store, shown: [] })).rejects.toThrow(reason);
  map.bucket.fault = null;
  await map.advance(HOUR);
  expect([method(map), map.grids().error]).toEqual(['grid', undefined]);
  expect(error(map)).toBeLessThan(0.1);
  expect(await map.command(probeGrids, { store: map.store, shown: [] })).toMatch(/ICON-EU.*every 3 hours/);
});

test('a bucket that falls silent does not hold up the points, and its download then carries on', async () => {
  const map = gridRig();
  const silence = new EventEmitter();
  const ended = once(silence, 'end');
  async function getRange(...request) {
    silence.emit('start');
    await ended;
    return map.bucket.client.getRange(...request);
  }
  const connect = async () => ({ ...(await map.server.connect()), ...map.bucket.client, getRange });
  await Promise.all([once(silence, 'start'), map.open({ connect })]);
  const { points } = map.server.stats;
  map.refresh();
  await vi.waitFor(() => expect(map.server.stats.points).toBe(2 * points), 20_000).finally(() => silence.emit('end'));
  await map.advance(0);
  expect([method(map), map.grids().error]).toEqual(['grid', undefined]);
});

test('a request that breaks at once is tried again, and costs no download', async () => {
  const map = gridRig();
  map.bucket.fault = () => (map.bucket.stats.requests % 50 === 9 ? 'down' : null);
  await map.start();
  expect([method(map), map.grids().error]).toEqual(['grid', undefined]);
});

test('a grid that is not renewed gives way to the whole plan of points, and the map is never stale', async () => {
  const map = await gridRig().start();
  const states = new Set();
  map.runner.onChange(() => states.add(map.weather().state));
  map.bucket.fault = 'gone';
  await map.advance(4 * HOUR);
  expect([method(map), Boolean(map.grids().error)]).toEqual(['grid', true]);
  await map.advance(HOUR);
  expect([method(map), map.quota().points]).toEqual(['points', 60]);
  expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(10 * MINUTE);
  expect(states).toEqual(new Set(['fresh']));
});

test('with no network at all the grid plays on, and is marked stale', async () => {
  const map = await gridRig().start();
  const before = map.weather().forecast;
  map.server.fault = map.bucket.fault = 'offline';
  await map.start();
  expect([method(map), map.weather().state]).toEqual(['grid', 'fresh']);
  expect(map.weather().forecast).toEqual(before);
  await map.advance(6 * HOUR);
  expect(map.weather()).toMatchObject({ state: 'stale', updatedAt: before.fetchedAt, problem: { kind: 'network' } });
  expect(method(map)).toBe('grid');
});

test('while the point API is down a grid is shown as unchecked, and it is checked as soon as points arrive', async () => {
  const map = gridRig();
  map.server.fault = 'down';
  map.bucket.fault = 'too-warm';
  await map.start();
  expect([method(map), map.weather().state]).toEqual(['grid', 'fresh']);
  expect(map.grids().error).toMatch(/could not be checked/);
  map.server.fault = null;
  await map.advance(MINUTE);
  expect([method(map), map.grids().error]).toEqual(['points', expect.stringMatching(/away from/)]);
  map.server.fault = map.bucket.fault = 'offline';
  await map.start();
  expect(method(map)).toBe('points');
});

test('a model that honestly differs is shown', async () => {
  const change = (it) => ({
    ...it,
    temperature: it.temperature + 2.5,
    pressure: it.pressure - 2,
    cloudCover: 50,
    precipitation: 0,
  });
  expect(method(await gridRig({ bucket: { models: { dwd_icon_eu: { change } } } }).start())).toBe('grid');
});

test('a stalled model gives way to the next', async () => {
  const map = await gridRig({
    grids: { model: undefined },
    bucket: { models: { dwd_icon_eu: { hoursLate: 72 } } },
  }).start();
  expect(map.grids()).toMatchObject({ shown: { model: 'meteofrance_arome_france0025' }, error: undefined });
});

test('an interrupted download resumes after a restart, and the bytes are counted across it', async () => {
  const map = gridRig();
  map.bucket.fault = () => (map.bucket.stats.files.size > 20 ? 'offline' : null);
  await map.start();
  expect(method(map)).toBe('points');
  map.bucket.fault = null;
  map.bucket.stats.files.clear();
  await map.start();
  expect(method(map)).toBe('grid');
  expect(map.bucket.stats.files.size).toBeLessThan(16);
  expect(map.grids().megabytesToday).toBeGreaterThanOrEqual(map.bucket.stats.bytes / 1e6 - 0.05);
});

test('a bucket that keeps failing late cannot eat the bytes of the day, however often the map restarts', async () => {
  const map = gridRig({ grids: { megabytesPerDay: 10 } });
  map.bucket.fault = (path) => (path.endsWith('16T0800.om') ? 'garbled' : null);
  for (let start = 0; start < 20; start++) await map.start();
  expect(map.grids().error).toMatch(/damaged/);
  expect(map.bucket.stats.bytes).toBeLessThan(4e6);
});

test('a damaged cache is rebuilt, and one from a newer release is left alone', async () => {
  const map = await gridRig().start();
  const [index, hour] = [/^grid-\w+\.json/, /^grid-.*-\d+\.json/].map(async (name) =>
    (await map.store.list()).find((each) => name.test(each)),
  );
  await map.store.write(await hour, (await map.store.read(await hour)).replace(/"temperature":".{20}/, '$&AAAA'));
  map.bucket.stats.files.clear();
  await map.start();
  expect([method(map), map.bucket.stats.files.size]).toEqual(['grid', 1]);
  await map.store.write(await index, '{"version":2}');
  await map.start();
  expect([method(map), await map.store.read(await index)]).toEqual(['grid', '{"version":2}']);
});

test('a command spends a handful of points on a grid, and the whole plan only without one', async () => {
  const map = gridRig();
  const store = openStore();
  const progress = [];
  await map.command(fetchOnce, { store, onProgress: (...step) => progress.push(step) });
  expect([map.server.stats.points, progress.at(-1)]).toEqual([24, ['hours of ICON-EU', 31, 31]]);
  const { requests } = map.bucket.stats;
  expect((await map.command(fetchOnce, { store })).forecast.source.others).toHaveLength(1);
  expect((await map.command(fetchOnce, { time: map.clock.now() + 3 * DAY })).forecast.source.others).toBeUndefined();
  expect([map.bucket.stats.requests, map.server.stats.points]).toEqual([requests, 24 + 60]);
  map.bucket.fault = 'gone';
  await map.command(fetchOnce);
  expect(map.server.stats.points).toBe(24 + 60 + 24 + 60);
  expect(map.log.lines.at(-1)).toMatch(/HTTP 403.*Using points instead/);
});

test.each([
  ['{}', {}, 'https://openmeteo.s3.amazonaws.com'],
  ['{grids: off}', {}, undefined],
  ['{apiKey: k}', {}, undefined],
  ['{models: ecmwf_ifs025}', {}, undefined],
  ['{url: "http://nas"}', {}, undefined],
  ['{url: "http://nas", grids: yes}', {}, 'https://openmeteo.s3.amazonaws.com'],
  ['{kind: demo, grids: true}', {}, undefined],
  ['{grids: {model: dwd_icon}}', { WEATHERGRID_PROVIDER_URL: 'http://nas' }, undefined],
  ['{grids: {url: "http://nas/b/data_spatial/"}}', { WEATHERGRID_PROVIDER_URL: 'http://nas' }, 'http://nas/b'],
])('provider: %s with %j reads grids from %s', async (text, env, address) => {
  const region = gridOf(128, 128);
  const settings = await parseSettings(`provider: ${text}`, 'test', env);
  expect(planGrids(region, { settings, maps: [region], shown: [] })?.address).toBe(address);
});

test('the built service shows a grid over real sockets, kept alive, and names it in the status', async () => {
  const bucket = fakeBucket({ box: [6, 45.5, 10, 47.5] });
  const { http, url } = await serveOnLoopback(bucket.handle);
  let connections = 0;
  http.on('connection', () => connections++);
  const { provider } = await startWeatherServer();
  const service = await serve(await homeWithRegion(), { provider: { ...provider, maxPoints: 30, grids: { url } } });
  await service.reaches('fresh');
  await until(async () => (await service.status()).weather.method === 'grid', 90_000);
  expect((await service.status()).weather).toMatchObject({
    gridError: null,
    grids: { model: 'dwd_icon', megabytesPerDay: 100 },
  });
  expect(connections).toBeLessThan(bucket.stats.requests / 5);
}, 120_000);
