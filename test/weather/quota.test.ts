// The quota holds through a provider's quirks, and when several processes share it.
import './nearest-fill.ts';
import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { serverKey } from '../../src/weather/budget/calls.ts';
import { Ledger } from '../../src/weather/budget/ledger.ts';
import { everySchedule } from '../../src/weather/budget/schedule.ts';
import { openDocument, openStore } from '../../src/weather/cache/store.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { createOpenMeteo } from '../../src/weather/sources/points/providers/open-meteo.ts';
import { gridOf, OPENWEATHER, rig, START, TIGHT, worstError } from './rig.ts';

const OPEN_METEO = createOpenMeteo({});

/** The ledger as another process in the same home has it. */
const otherProcess = ({ store, clock, log }) =>
  new Ledger({
    document: openDocument(store, `ledger-${serverKey(OPEN_METEO)}.json`, log),
    allowance: { minute: Infinity, hour: Infinity, day: Infinity },
    clock,
  });

describe('counters that are cleared late', () => {
  const cases = ['minutely', 'hourly', 'daily'].flatMap((window) => [10, 59].map((lag) => [window, lag]));

  test.each(cases)('(%s, by %d s) cost about a minute', async (window, lag) => {
    const map = rig({ start: Date.parse('2026-01-15T23:59:52Z') });
    map.server.clearingLag = lag * SECOND;
    map.server.spend(window);
    await (await map.start()).advance(80 * SECOND);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    expect(map.server.stats.overruns).toBeLessThanOrEqual(2);
  });

  test.each([0, 15, 30, 59])('by %d s never refuse a paced refresh', async (lag) => {
    const map = rig({ region: gridOf(43, 20), start: Date.parse('2026-01-15T12:00:50Z') });
    map.server.clearingLag = lag * SECOND;
    await (await map.start()).advance(2 * MINUTE);
    expect(map.server.stats).toMatchObject({ points: 860, overruns: 0 });
  });
});

describe('a command beside the service', () => {
  test('waits for its first refresh, and fetches nothing again', async () => {
    const map = await rig({ region: gridOf(43, 20) }).start();
    const { region, clock, store } = map;
    const request = map.requestOf({ store });
    const command = fetchOnce(request, request);
    let weather = null;
    command.then((result) => {
      weather = result;
    });
    for (let seconds = 0; seconds < 90 && !weather; seconds++) {
      await clock.advance(
        SECOND,
        () => new Promise((resolve) => setTimeout(resolve, map.server.stats.points > 480 ? 100 : 1)),
      );
    }
    expect(worstError(region, (await command).forecast, Date.parse('2026-01-15T14:00Z'))).toBeLessThan(0.11);
    expect(map.server.stats.points).toBe(860);
  });

  test('does not wait for a refresh of another map', async () => {
    const map = await rig({ region: gridOf(20, 20) }).start();
    const { store, server } = map;
    await map.command(fetchOnce, { maps: [gridOf(4, 4)], store });
    expect(server.stats.points).toBe(416);
  });

  test('heeds a pause that the provider asked of it', async () => {
    const map = rig({ start: START + 10 * MINUTE });
    const store = openStore();
    map.server.fault = 'hourly';
    for (let run = 0; run < 3; run++)
      await expect(map.command(fetchOnce, { store })).rejects.toThrow(/ask(s|ed) for a pause/);
    expect(map.server.stats.requests).toBe(1);
  });
});

test.each([
  ['provider', {}, null],
  ['fallback', { provider: OPENWEATHER, fallback: {} }, (path) => (path.includes('/data/') ? 'bad-key' : null)],
])('runs with no ledger that say their cadence keep the %s inside the quota', async (_, settings, fault) => {
  const map = rig({ region: gridOf(30, 30), settings });
  map.server.fault = fault;
  const { forecast } = await map.command(fetchOnce, { schedule: everySchedule(2 * HOUR, START) });
  expect(12 * map.server.stats.calls).toBeLessThanOrEqual(0.8 * 10_000);
  expect(12 * map.server.stats.calls).toBeGreaterThan(7000);
  expect(forecast.staleAt).toBe(START + 3 * HOUR);
});

describe('the status', () => {
  test("counts today's calls upwards only, through failures and a change to the fallback", async () => {
    const map = await rig({ region: gridOf(20, 10), settings: { fallback: OPENWEATHER } }).start();
    const totals = [];
    map.server.fault = (path) => totals.push(map.quota().totalToday) && (path.includes('/v1/') ? 'offline' : null);
    await map.advance(2 * HOUR + 7 * MINUTE);
    expect(map.quota().provider).toBe('OpenWeather');
    expect(totals).toEqual(totals.toSorted((a, b) => a - b));
    expect([totals[0], totals.at(-1) > 600]).toEqual([200, true]);
  });

  test('says how long the provider wants to be left alone, also to someone who asks for a refresh', async () => {
    const map = rig({ start: START + 10 * MINUTE });
    map.server.fault = 'daily';
    await map.start();
    map.refresh();
    const until = Date.parse('2026-01-16T00:00:02Z');
    expect(map.quota().wait).toEqual({ reason: 'provider', until });
    expect(map.quota().nextRefreshAt).toBeGreaterThanOrEqual(until);
  });

  test('says when the schedule needs the rest of the budget, and logs that again on another day', async () => {
    const map = await rig({ settings: TIGHT, start: Date.parse('2026-01-15T00:00:20Z') }).start();
    for (let day = 0; day < 2; day++) {
      for (let press = 0; press < 5; press++) await map.advance(2 * MINUTE).then(map.refresh);
      expect(map.quota().wait).toEqual({ reason: 'budget', until: map.quota().nextRefreshAt });
      await map.advance(24 * HOUR - 10 * MINUTE);
    }
    expect(map.log.lines.filter((line) => /no extra refresh/.test(line))).toHaveLength(2);
  });

  test('says so too while the replies are no good, since each try is a whole refresh', async () => {
    const map = await rig({ settings: TIGHT, start: Date.parse('2026-01-15T00:00:20Z') }).start();
    map.server.fault = 'no temperature_2m';
    for (let press = 0; press < 8; press++) await map.advance(2 * MINUTE).then(map.refresh);
    expect([map.weather().problem.kind, map.quota().wait?.reason]).toEqual(['data', 'budget']);
  });
});

describe('the UV index', () => {
  const shown = ['uvIndex'];

  test('is asked for only when a layer shows it, and then at once', async () => {
    const map = await rig().start();
    expect([map.weather().forecast.fields.uvIndex, map.server.stats.calls]).toEqual([undefined, 48]);
    await map.start({ shown });
    expect(worstError(map.region, map.weather().forecast, Date.parse('2026-01-15T14:00Z'), 'uvIndex')).toBeLessThan(
      0.11,
    );
    expect(map.quota()).toMatchObject({ points: 48, callsPerDay: 24 * 53, usedToday: 48 + 53 });
  });

  test('counts its extra weight in the plan and in the pace', async () => {
    const map = await rig({ region: gridOf(30, 30) }).start({ shown });
    expect(map.log.lines[0]).toMatch(/781 points .* 6,880 calls a day/);
    expect(map.server.stats.calls).toBeLessThanOrEqual(480);
    await map.advance(63 * SECOND);
    expect(map.server.stats).toMatchObject({ points: 781, overruns: 0 });
    expect(map.quota().usedToday).toBeGreaterThanOrEqual(map.server.stats.calls);
  });
});

describe('two processes with one ledger', () => {
  test('a refresh whose quota the other uses up half way leaves the whole map on show', async () => {
    const map = await rig({ region: gridOf(20, 20), settings: { provider: { limits: { perDay: 100_000 } } } }).start();
    const { updatedAt } = map.weather();
    const other = otherProcess(map);
    map.server.fault = () => void other.book(80_000);
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + SECOND);
    expect(map.server.stats.points).toBe(400 + 100);
    expect(map.weather().updatedAt).toBe(updatedAt);
    expect(map.weather().problem).toMatchObject({ kind: 'quota', message: expect.stringMatching(/used up/) });
  });

  test('a fault is kept while the other is refreshing, since nothing shows yet that it is over', async () => {
    const map = await rig().start();
    map.server.fault = 'down';
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + SECOND);
    const { requests } = map.server.stats;
    expect(await otherProcess(map).claim(serverKey(OPEN_METEO, map.region.gridId))).toBe(true);
    await map.advance(30 * SECOND);
    expect(map.server.stats.requests).toBe(requests);
    expect(map.weather().problem).toMatchObject({ kind: 'network' });
    expect(map.log.lines.join()).not.toMatch(/arriving again/);
  });

  test('a pause that the provider asked of one is not lifted when the other writes', async () => {
    const map = rig({ start: START + 10 * MINUTE });
    const other = otherProcess(map);
    const booking = await other.book(10);
    map.server.fault = 'hourly';
    await (await map.start()).advance(SECOND);
    booking.settle(10);
    await other.save();
    await (await map.start()).advance(MINUTE);
    expect(map.server.stats.requests).toBe(1);
    expect(map.quota().wait).toEqual({ reason: 'provider', until: Date.parse('2026-01-15T13:00:02Z') });
  });
});
