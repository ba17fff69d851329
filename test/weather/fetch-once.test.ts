import { describe, expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE, systemClock } from '../../src/base/clock.ts';
import { UserError } from '../../src/base/errors.ts';
import { probeProvider } from '../../src/weather/diagnose.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { readField } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { temporaryHome } from '../support/home.ts';
import { regionOf } from '../support/maps.ts';
import { heightAt, startWeatherServer } from '../support/weather-server.ts';
import { gridOf, heightsCommand, OPENWEATHER, rig, START, settingsOf, worstError } from './rig.ts';

const ON_THE_HOUR = Date.parse('2026-01-15T12:00:00Z');

describe('fetchOnce', () => {
  test('fetches over HTTP with no cache folder', async () => {
    const { provider } = await startWeatherServer();
    const { region, log } = rig();
    const demand = { maps: [region], settings: settingsOf({ provider }), shown: [] };
    const { state, forecast } = await fetchOnce(demand, { clock: systemClock, log });
    expect(state).toBe('fresh');
    expect(worstError(region, forecast, forecast.times[5], 'windSpeed')).toBeLessThan(0.11);
  });

  test('uses the cache while it is fresh, and when the provider is down', async () => {
    const map = rig();
    const { dir: cacheDir } = temporaryHome();
    await map.command(fetchOnce, { cacheDir });
    await map.command(fetchOnce, { cacheDir, time: START + 20 * HOUR });
    expect(map.server.stats.requests).toBe(1);
    await map.advance(5 * HOUR);
    map.server.fault = 'down';
    expect(await map.command(fetchOnce, { cacheDir })).toMatchObject({ state: 'stale', problem: { kind: 'network' } });
    map.server.fault = null;
    expect(await map.command(fetchOnce, { cacheDir })).toMatchObject({ state: 'fresh', updatedAt: map.clock.now() });
  });

  test('reaches further for a time outside the usual series, within reason', async () => {
    const map = rig();
    const { dir: cacheDir } = temporaryHome();
    for (const time of [ON_THE_HOUR, ON_THE_HOUR + 4 * DAY, ON_THE_HOUR - DAY]) {
      const { forecast } = await map.command(fetchOnce, { cacheDir, time });
      expect(worstError(map.region, forecast, time)).toBeLessThan(0.11);
    }
    await expect(map.command(fetchOnce, { time: START + 30 * DAY })).rejects.toThrow(/so far ahead/);
    expect(map.server.stats.requests).toBe(3);
    const settings = settingsOf({ provider: OPENWEATHER });
    await expect(map.command(fetchOnce, { settings, time: START + 8 * HOUR })).rejects.toThrow(/covers only/);
  });

  test.each([
    ['offline', {}, /cannot be looked up/],
    ['hang', {}, /timed out/],
    ['down', {}, /503.*overloaded/],
    ['portal', {}, /captive portal/],
    ['cut-off', {}, /cut off/],
    ['error-in-200', {}, /No data is available/],
    ['nulls', {}, /no weather values/],
    ['daily', {}, /Daily API request limit/],
    ['bad-key', { apiKey: 's3cret' }, /refused the API key/],
    ['bad-key', OPENWEATHER, /refused the API key/],
    ['blocked', OPENWEATHER, /limit/],
    ['error-in-200', OPENWEATHER, /500/],
    ['portal', OPENWEATHER, /captive portal/],
  ])('%s (%j) fails by name, within seconds and a few requests', async (fault, provider, cause) => {
    const map = rig({ settings: { provider } });
    map.server.fault = fault;
    const error = await map.command(fetchOnce).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(cause);
    expect(error.message).not.toMatch(/s3cret/);
    expect(map.server.stats.requests).toBeLessThanOrEqual(5);
    expect(map.clock.elapsed()).toBeLessThanOrEqual(2000);
    expect(map.server.openConnections).toBe(0);
  });

  test.each(['nan', 'absurd'])(
    'a point with %s costs only itself, and a last batch may be one point',
    async (fault) => {
      const map = rig({ region: gridOf(101, 1) });
      map.server.fault = fault;
      const { forecast } = await map.command(fetchOnce);
      expect(map.server.stats.requests).toBe(2);
      expect(worstError(map.region, forecast, ON_THE_HOUR)).toBeLessThan(0.5);
    },
  );

  test('a point that spoils its batch every time takes few others with it', async () => {
    const map = rig({ region: gridOf(200, 1, [0, 50, 2, 51]) });
    map.server.fault = (path) => (/[=,]1\.005[,&]/.test(path) ? 'error-in-200' : null);
    const { forecast, problem } = await map.command(fetchOnce);
    expect([problem, map.server.stats.points]).toEqual([null, 175]);
    expect(worstError(map.region, forecast, ON_THE_HOUR)).toBeLessThan(0.5);
  });

  test('turns to the fallback', async () => {
    const map = rig({ settings: { fallback: OPENWEATHER } });
    map.server.fault = (path) => (path.includes('/v1/') ? 'daily' : null);
    expect((await map.command(fetchOnce)).forecast.source.credit).toMatch(/OpenWeather/);
    expect(map.log.lines.join()).toMatch(/Daily.*Using OpenWeather/);
  });

  test.each([
    [-3 * HOUR, 'fresh'],
    [-13 * HOUR, 'stale'],
    [400 * DAY, 'fresh'],
  ])('weather that another fetched %d ms from now is %s, and is still checked for news', async (offset, state) => {
    const map = rig();
    const { dir: cacheDir } = temporaryHome();
    const samples = emptySamples([{ lat: 46, lon: 8 }], [START - DAY, START + DAY]);
    samples.values.temperature.fill(3);
    const source = { credit: 'The publisher', link: '', simulated: false };
    const fetch = vi.fn(async () => ({ ...samples, source, fetchedAt: START + offset }));
    const provider = { name: 'Relay', source: { ...source, credit: '' }, batchSize: 0, refreshMinutes: 10, fetch };
    const expected = { state, updatedAt: START + offset, forecast: { source } };
    expect(await map.command(fetchOnce, { provider, cacheDir })).toMatchObject(expected);
    await map.advance(2 * HOUR);
    expect(await map.command(fetchOnce, { provider, cacheDir })).toMatchObject(expected);
    expect(fetch).toHaveBeenCalledTimes(2);
  });

  test('takes a provider of your own, and holds it to its limits', async () => {
    const map = rig();
    const asked = [];
    const provider = {
      name: 'Garden',
      source: { credit: 'My garden', link: '', simulated: false },
      limits: { perMinute: 30 },
      batchSize: 20,
      async fetch(points, { now }) {
        asked.push([points.length, now - START >= MINUTE]);
        const samples = emptySamples(points, [now]);
        samples.values.temperature.fill(21);
        return samples;
      },
    };
    const { forecast } = await map.command(fetchOnce, { provider });
    expect(asked.filter(([, isLater]) => !isLater).reduce((sum, [count]) => sum + count, 0)).toBe(24);
    expect([...new Set(readField(forecast, 'temperature', map.clock.now()))]).toEqual([21]);
    const broken = { ...provider, fetch: async (points) => ({ ...emptySamples(points, [1]), times: [1, 2] }) };
    await expect(map.command(fetchOnce, { provider: broken })).rejects.toThrow(/Garden are malformed/);
  });
});

describe("OpenWeather's towns", () => {
  const region = gridOf(10, 1, [0, 49.9, 5, 50.1]);
  const towns = [0.3, 0.32, 0.8, 1.3].map((lon) => ({ lat: 50, lon }));

  test.each([
    [undefined, 1, 7],
    [40, 1, 6],
    [0, 0, 10],
  ])('within %s km cover pixels, and points fill the gaps', async (townRadiusKm, boxes, points) => {
    const map = rig({ region, settings: { provider: { ...OPENWEATHER, townRadiusKm } }, server: { towns } });
    const { forecast } = await map.command(fetchOnce);
    expect(map.server.stats).toMatchObject({ boxes, points });
    expect(worstError(region, forecast, START)).toBeLessThan(0.8);
  });

  test.each([
    ['come on top of the points while the quota has room', { maxPoints: 4 }, 4],
    ['share the budget with the points when it has not', { limits: { perHour: 30 }, maxPoints: 4 }, 3],
  ])('%s', async (_, limits, points) => {
    const map = rig({ region, settings: { provider: { ...OPENWEATHER, ...limits } }, server: { towns } });
    await map.command(fetchOnce);
    expect(map.server.stats).toMatchObject({ boxes: 1, points });
  });

  test('leave a point for every pixel when there are none', async () => {
    const map = rig({ region, settings: { provider: OPENWEATHER } });
    await map.command(fetchOnce);
    expect(map.server.stats).toMatchObject({ boxes: 1, points: 10 });
  });

  test('are not asked for again once refused, not even after a restart', async () => {
    const map = rig({ region, settings: { provider: OPENWEATHER } });
    map.server.fault = 'box-gone';
    for (let restarts = 0; restarts < 3; restarts++) await (await map.start()).advance(HOUR);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    expect(map.server.stats.requests - map.server.stats.points).toBe(1);
    expect(map.log.lines.filter((line) => /towns/.test(line))).toHaveLength(1);
  });
});

describe('heights', () => {
  test('are fetched for lit pixels, with progress', async () => {
    const map = rig({ region: regionOf(['#.', '##']) });
    const progress = [];
    const heights = await map.command(heightsCommand, { onProgress: (_, ...counts) => progress.push(counts) });
    const { lat, lon } = map.region;
    expect([...heights]).toEqual(
      [0, 1, 2, 3].map((pixel) => (pixel === 1 ? Number.NaN : heightAt(lat[pixel], lon[pixel]))),
    );
    expect(progress).toEqual([
      [0, 3],
      [3, 3],
    ]);
  });

  test('carry on after a failure and after a used-up day, and leave quota for the weather', async () => {
    const map = rig({ region: gridOf(100, 70) });
    const { dir: cacheDir } = temporaryHome();
    map.server.fault = () => (map.server.stats.heights >= 300 ? 'offline' : null);
    await expect(map.command(heightsCommand, { cacheDir })).rejects.toThrow(/300 of 7000 heights are saved/);
    map.server.fault = null;
    await expect(map.command(heightsCommand, { cacheDir })).rejects.toThrow(/used up. 5806 of 7000/);
    await map.advance(DAY);
    expect((await map.command(heightsCommand, { cacheDir })).some(Number.isNaN)).toBe(false);
    expect(map.server.stats).toMatchObject({ heights: 7000, overruns: 0 });
  });

  test("never get another provider's key or address", async () => {
    const map = rig({ settings: { provider: OPENWEATHER } });
    const urls = [];
    const connect = async () => {
      const connection = await map.server.connect();
      return { ...connection, get: (url) => urls.push(url) && connection.get(url) };
    };
    await map.command(heightsCommand, { connect });
    expect(urls).toEqual([
      expect.stringMatching(/^https:\/\/api.open-meteo.com\/v1\/elevation\?latitude=[\d.,]+&longitude=[\d.,]+$/),
    ]);
  });

  test('come by themselves while the service runs, once, and only where pixels are estimated', async () => {
    const map = await rig({ region: gridOf(30, 20), settings: { provider: { maxPoints: 20 } } }).start();
    expect([map.weather().state, map.server.stats.heights]).toEqual(['fresh', 0]);
    await map.advance(10 * MINUTE);
    await (await map.start()).advance(10 * MINUTE);
    expect(map.server.stats.heights).toBe(600);
    const sampled = await rig().start();
    await sampled.advance(10 * MINUTE);
    expect(sampled.server.stats.heights).toBe(0);
  });

  test('wait while the weather itself is failing', async () => {
    const map = rig({ region: gridOf(30, 20), settings: { provider: { maxPoints: 20 } } });
    map.server.fault = (path) => (path.includes('elevation') ? null : 'down');
    await (await map.start()).advance(10 * MINUTE);
    expect(map.server.stats.heights).toBe(0);
    map.server.fault = null;
    await map.advance(20 * MINUTE);
    expect(map.server.stats.heights).toBe(600);
  });
});

test('the probe makes one call, and tells the time or the fault', async () => {
  const map = rig();
  map.clock.jump(DAY);
  expect(await map.command(probeProvider)).toMatchObject({ serverTime: START });
  expect(map.server.stats.calls).toBe(1);
  map.server.fault = 'portal';
  await expect(map.command(probeProvider)).rejects.toThrow(/captive portal/);
});
