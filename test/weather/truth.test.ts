// Weather that is wrong, old or incomplete is never called fresh.

import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { keyOf, openStore, packFloats } from '../../src/weather/cache/store.ts';
import { probeProvider } from '../../src/weather/diagnose.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { creditsOf, readValue } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { floatsOf } from '../../src/weather/model/series.ts';
import { stateOf } from '../../src/weather/model/weather.ts';
import { weatherAt } from '../support/weather-server.ts';
import { gridOf, heightsCommand, OPENWEATHER, rig, START, settingsOf, worstError } from './rig.ts';

const HOURLY = { refresh: '30 * * * *' };
const SHOWN = { shown: ['temperature', 'precipitation'] };
const onlyOpenMeteo = (fault) => (path) => (path.includes('/v1/') ? fault : null);
const credit = (map) => map.weather().forecast.source.credit;

describe('a reply that has lost a quantity', () => {
  test.each([
    ['no temperature_2m', 'temperature'],
    ['no pressure_msl', 'pressure'],
  ])('(%s) keeps the old values, is reported, turns stale, and is tried again on schedule', async (fault, field) => {
    const map = await rig({ settings: HOURLY }).start();
    map.server.fault = fault;
    await map.advance(2 * HOUR - 20 * SECOND);
    expect(map.weather()).toMatchObject({
      state: 'stale',
      updatedAt: START,
      problem: { message: expect.stringContaining(field) },
    });
    expect(worstError(map.region, map.weather().forecast, map.clock.now(), field)).toBeLessThan(0.11);
    expect(map.server.stats.points).toBe(3 * 48);
    map.server.fault = null;
    await map.advance(31 * MINUTE);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
  });

  test.each([
    ['at most places', (lat) => lat < 47],
    ['for most hours', (_, time) => time > START + 4 * HOUR],
  ])('%s is refused too', async (_, isLost) => {
    const map = await rig({ settings: HOURLY }).start();
    map.server.weatherAt = (lat, lon, time) => ({
      ...weatherAt(lat, lon, time),
      ...(isLost(lat, time) && { temperature: null }),
    });
    await map.advance(HOUR);
    expect(map.weather()).toMatchObject({
      updatedAt: START,
      problem: { message: expect.stringContaining('temperature') },
    });
  });

  test('is taken when that is only the gusts', async () => {
    const map = await rig({ settings: HOURLY }).start();
    map.server.fault = 'no wind_gusts_10m';
    await map.advance(HOUR);
    expect(map.weather()).toMatchObject({ updatedAt: START + 30 * MINUTE - 20 * SECOND, problem: null });
    expect(readValue(map.weather().forecast, 'windGust', map.clock.now(), 0)).toBeNaN();
  });

  test('lets the fallback in', async () => {
    const map = await rig({ settings: { ...HOURLY, fallback: OPENWEATHER } }).start();
    map.server.fault = onlyOpenMeteo('no temperature_2m');
    await map.advance(33 * MINUTE);
    expect([credit(map), map.weather().problem]).toEqual([expect.stringMatching(/OpenWeather/), null]);
  });

  test('from the very start shows the rest, and says what a layer lacks', async () => {
    const map = rig();
    map.server.fault = 'no temperature_2m';
    await map.start(SHOWN);
    expect(map.weather().problem.message).toMatch(/gives no temperature/);
    expect(worstError(map.region, map.weather().forecast, START + HOUR - 20 * SECOND, 'pressure')).toBeLessThan(0.11);
  });

  test('from the very start gives way to a fallback that has it, however new it is', async () => {
    const map = rig({ settings: { refresh: '*/15 * * * *', fallback: OPENWEATHER } });
    map.server.fault = onlyOpenMeteo('no temperature_2m');
    await (await map.start(SHOWN)).advance(2 * MINUTE);
    const credits = new Set([credit(map)]);
    map.runner.onChange(() => credits.add(credit(map)));
    await map.advance(HOUR);
    expect([...credits]).toEqual([expect.stringMatching(/OpenWeather/)]);
  });

  test.each([
    ['nulls', /no weather values/],
    ['no temperature_2m', /no temperature/],
  ])('(%s) fails the probe', async (fault, cause) => {
    const map = rig();
    map.server.fault = fault;
    await expect(map.command(probeProvider, SHOWN)).rejects.toThrow(cause);
  });
});

describe('old weather', () => {
  test('turns stale exactly when a second refresh is missed', async () => {
    const map = await rig({ settings: HOURLY }).start();
    map.server.fault = 'down';
    await map.advance(Date.parse('2026-01-15T13:29:59Z') - START);
    const changes = [];
    map.runner.onChange(() => changes.push([map.weather().state, map.clock.now()]));
    expect(map.weather().state).toBe('fresh');
    await map.advance(2 * SECOND);
    expect(changes).toEqual([['stale', Date.parse('2026-01-15T13:30:00.001Z')]]);
  });

  test('carries its age to whoever publishes it', async () => {
    const map = rig({ settings: HOURLY });
    const store = openStore();
    await map.command(fetchOnce, { store });
    await map.advance(DAY);
    map.server.fault = 'down';
    const { forecast } = await map.command(fetchOnce, { store });
    expect([stateOf(forecast, START), stateOf(forecast, map.clock.now())]).toEqual(['fresh', 'stale']);
  });

  test('from OpenWeather is refused, for towns as for points, whatever the local clock says', async () => {
    const map = rig({ settings: { provider: OPENWEATHER }, server: { towns: [{ lat: 46, lon: 8 }] } });
    map.server.fault = 'old-readings';
    await expect(map.command(fetchOnce)).rejects.toThrow(/over 3 hours old/);
    map.server.fault = null;
    map.clock.jump(DAY);
    expect((await map.command(fetchOnce)).state).toBe('fresh');
  });

  test('from a site that is no longer published is reported, and brings in the fallback', async () => {
    const map = rig({ settings: { fallback: {} } });
    const samples = emptySamples([{ lat: 46, lon: 8 }], [START - HOUR, START + 2 * DAY]);
    samples.values.temperature.fill(3);
    const source = { credit: 'The site', link: '', simulated: false };
    const fetch = async () => ({ ...samples, fetchedAt: START });
    await map.start({ provider: { name: 'the site', source, batchSize: 0, refreshMinutes: 10, fetch } });
    await map.advance(11 * HOUR);
    expect([credit(map), map.weather().state, map.server.stats.requests]).toEqual(['The site', 'fresh', 0]);
    await map.advance(HOUR + 15 * MINUTE);
    expect([credit(map), map.weather().state]).toEqual([expect.stringMatching(/Open-Meteo/), 'fresh']);
    expect(map.log.lines.filter((line) => /has not been renewed since 2026-01-15 12:00/.test(line))).toHaveLength(1);
  });

  test.each([3, 30])('from a site is stale when its publisher says, here after %i hours', async (hours) => {
    const map = rig();
    const samples = emptySamples([{ lat: 46, lon: 8 }], [START - HOUR, START + 2 * DAY]);
    samples.values.temperature.fill(3);
    const source = { credit: 'The site', link: '', simulated: false };
    const fetch = async () => ({ ...samples, fetchedAt: START, staleAt: START + hours * HOUR });
    await map.start({ provider: { name: 'the site', source, batchSize: 0, refreshMinutes: 30, fetch } });
    await map.advance(hours * HOUR - MINUTE);
    expect([map.weather().state, map.weather().problem]).toEqual(['fresh', null]);
    await map.advance(2 * MINUTE);
    expect(map.weather().state).toBe('stale');
  });
});

describe('failover', () => {
  test('waits out one failure, and brings in the fallback after the second', async () => {
    const map = rig({ settings: { fallback: OPENWEATHER } });
    const asked = [];
    map.server.fault = (path) => asked.push(path.includes('/v1/')) && onlyOpenMeteo('down')(path);
    await (await map.start()).advance(3 * SECOND);
    expect(asked.slice(0, 3)).toEqual([true, true, false]);
  });

  test('forgets a failure once a refresh has worked, so two that are hours apart do not bring in the fallback', async () => {
    const map = rig({ settings: { ...HOURLY, fallback: OPENWEATHER } });
    const asked = [];
    map.server.fault = (path) => (asked.push(path) === 1 || map.clock.now() % HOUR === 30 * MINUTE ? 'down' : null);
    await (await map.start()).advance(2 * HOUR);
    expect(asked.filter((path) => path.includes('/data/'))).toEqual([]);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
  });

  test('to a demo never covers up real weather, nor the fault', async () => {
    const map = await rig({ settings: { ...HOURLY, fallback: { kind: 'demo' } } }).start();
    map.server.fault = 'down';
    await map.advance(3 * HOUR);
    expect(map.weather()).toMatchObject({ state: 'stale', updatedAt: START });
    await map.advance(40 * HOUR);
    expect(map.weather()).toMatchObject({ state: 'demo', problem: { kind: 'network' } });
  });

  test('a clock that has just been set is worth another try at once', async () => {
    const map = rig();
    map.server.fault = 'offline';
    await (await map.start()).advance(HOUR);
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + SECOND);
    map.server.fault = null;
    map.clock.jump(10 * MINUTE);
    await map.advance(MINUTE);
    expect(map.weather().state).toBe('fresh');
  });
});

test('each refresh asks for other points than the one before, so that together they sharpen the map', async () => {
  const map = rig({ region: gridOf(20, 20), settings: { ...HOURLY, provider: { maxPoints: 20 } } });
  const asked = new Set();
  map.server.fault = (path) => path.includes('forecast') && asked.add(path) && null;
  await (await map.start()).advance(2 * HOUR);
  expect(asked.size).toBe(3);
});

describe('gusts and thunder', () => {
  test('come at one call a point, and hold for the hour before their timestamp', async () => {
    const map = await rig().start();
    const { forecast } = map.weather();
    const { lat, lon } = map.region;
    const hour = Date.parse('2026-01-15T15:00Z');
    expect(map.server.stats.calls).toBe(48);
    expect(readValue(forecast, 'windGust', hour - 30 * MINUTE, 0)).toBeCloseTo(
      weatherAt(lat[0], lon[0], hour).windGust,
      1,
    );
    expect(Math.max(...forecast.times.slice(1).map((time) => worstError(map.region, forecast, time, 'thunder')))).toBe(
      0,
    );
    expect(new Set(floatsOf(forecast.fields.thunder))).toEqual(new Set([0, 1]));
  });

  test('are unknown, not zero, from a provider that was written before them', async () => {
    const fetch = async (points, { now }) => {
      const { windGust: _gust, thunder: _thunder, ...values } = emptySamples(points, [now]).values;
      return { points, times: [now], values: { ...values, temperature: values.temperature.fill(12) } };
    };
    const provider = { name: 'Old', source: { credit: 'Old', link: '', simulated: false }, batchSize: 50, fetch };
    const { forecast } = await rig().command(fetchOnce, { provider });
    expect(['temperature', 'windGust', 'thunder'].map((field) => readValue(forecast, field, START, 0))).toEqual([
      12,
      NaN,
      NaN,
    ]);
  });
});

describe('a server of your own', () => {
  test.each([{ url: 'http://nas', models: 'ecmwf_ifs025' }, { url: 'http://nas/v1/forecast?models=ecmwf_ifs025' }])(
    '%j is asked for that model, which has a cache of its own',
    async (provider) => {
      const map = await rig({ settings: { provider: { url: 'http://nas' } } }).start();
      const paths = [];
      map.server.fault = (path) => paths.push(path) && null;
      await map.start({ settings: settingsOf({ provider }) });
      expect(paths).toEqual([expect.stringContaining('&models=ecmwf_ifs025&')]);
    },
  );

  test('with no terrain is named after one batch, and nothing of it is kept', async () => {
    const map = rig({ region: gridOf(20, 20) });
    const store = openStore();
    map.server.fault = 'no-terrain';
    await expect(map.command(heightsCommand, { store })).rejects.toThrow(/no terrain heights.* 0 of 400/);
    expect(map.server.stats.heights).toBe(100);
    map.server.fault = null;
    expect((await map.command(heightsCommand, { store })).every((metres) => metres > 0)).toBe(true);
  });

  test('whose lack of terrain an earlier release stored is asked again', async () => {
    const map = rig();
    const store = openStore();
    const metres = await packFloats(new Float32Array(48).fill(-32_768));
    await store.write(`heights-${keyOf(map.region.gridId)}.json`, JSON.stringify({ version: 1, metres }));
    await map.command(heightsCommand, { store });
    expect(map.server.stats.heights).toBe(48);
  });
});

describe('heights in the service', () => {
  const options = { region: gridOf(30, 20), settings: { ...HOURLY, provider: { maxPoints: 20 } } };
  const hasCredit = (map) => creditsOf(map.weather().forecast.source).some(({ credit }) => /Copernicus/.test(credit));

  test('fill the map again once they are complete, and are credited from then on', async () => {
    const map = await rig(options).start();
    const before = map.weather().forecast;
    expect(hasCredit(map)).toBe(false);
    await map.advance(10 * MINUTE);
    expect(map.weather().forecast.fields.temperature).not.toEqual(before.fields.temperature);
    expect([hasCredit(map), map.server.stats.points]).toEqual([true, 20]);
  });

  test('leave half of every minute to a map that is chosen meanwhile', async () => {
    const map = rig({ ...options, region: gridOf(40, 40) });
    const spent = [];
    map.server.onCalls = (calls) => spent.push({ calls, at: map.clock.now() });
    await (await map.start()).advance(10 * MINUTE);
    const inMinuteTo = ({ at: end }) =>
      spent.filter(({ at }) => at <= end && at > end - MINUTE).reduce((sum, { calls }) => sum + calls, 0);
    expect(Math.max(...spent.map(inMinuteTo))).toBe(240);
    expect(map.server.stats.heights).toBe(1600);
  });

  test('say each outage, not only the first', async () => {
    const map = rig({ ...options, region: gridOf(40, 40) });
    const isDown = () => map.clock.elapsed() < MINUTE;
    map.server.fault = (path) => (path.includes('elevation') && isDown() ? 'down' : null);
    await map.start();
    for (let minutes = 0; minutes < 240 && map.server.stats.heights < 800; minutes++) await map.advance(MINUTE);
    map.server.fault = (path) => (path.includes('elevation') ? 'down' : null);
    await map.advance(10 * MINUTE);
    expect(map.log.lines.filter((line) => /without terrain heights/.test(line))).toHaveLength(2);
  });
});
