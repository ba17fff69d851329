import './nearest-fill.ts';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/base/clock.ts';
import { covers } from '../../src/weather/model/forecast.ts';
import { gridOf, OPENWEATHER, rig, START, settingsOf, TIGHT, worstError } from './rig.ts';

const said = (map, pattern) => map.log.lines.filter((line) => pattern.test(line));

describe('the schedule', () => {
  test('fetches at the start, says its plan, and fetches again on the cron line', async () => {
    const map = await rig({ settings: { refresh: '*/15 * * * *' } }).start();
    expect(map.log.lines).toEqual([
      'Open-Meteo: 48 points for 48 lit pixels, every 15 minutes; 4,608 calls a day, 48% of the quota.',
    ]);
    expect(map.weather()).toMatchObject({ state: 'fresh', updatedAt: START, problem: null });
    expect(worstError(map.region, map.weather().forecast, START + 3 * HOUR - 20 * SECOND)).toBeLessThan(0.11);
    const next = Date.parse('2026-01-15T12:15:00Z');
    expect(map.quota()).toEqual({
      provider: 'Open-Meteo',
      points: 48,
      refreshMinutes: 15,
      callsPerDay: 4608,
      usedToday: 48,
      limitPerDay: 9677,
      totalToday: 48,
      nextRefreshAt: next,
    });
    const changes = [];
    map.runner.onChange(() => changes.push(map.weather().updatedAt));
    await map.advance(30 * MINUTE);
    expect(changes).toEqual([next, next + 15 * MINUTE]);
    expect(map.server.stats.points).toBe(3 * 48);
  });

  test('the 24-hour loop is whole right up to each refresh', async () => {
    const map = await rig({ settings: { refresh: '30 6,8 * * *' } }).start();
    for (let hour = 0; hour < 48; hour++) {
      await map.advance(HOUR);
      expect(map.weather().state).toBe('fresh');
      expect(covers(map.weather().forecast, map.clock.now() + DAY)).toBe(true);
    }
  });

  test('a first start shows a coarse map, and finishes a minute later', async () => {
    const map = rig({ region: gridOf(27, 20) });
    const runner = await map.open();
    const pointsAtChange = [];
    runner.onChange(() => pointsAtChange.push(map.server.stats.points));
    await map.advance(0);
    expect(pointsAtChange).toEqual([100, 200, 400, 480]);
    await map.advance(63 * SECOND);
    expect(pointsAtChange.at(-1)).toBe(540);
    expect(map.server.stats.overruns).toBe(0);
  });

  test('a later refresh never makes the map coarse again', async () => {
    const map = await rig({ region: gridOf(27, 20) }).start();
    await map.advance(63 * SECOND);
    const pointsAtChange = [];
    map.runner.onChange(() => pointsAtChange.push(map.server.stats.points));
    await map.advance(map.quota().nextRefreshAt - map.clock.now() + 2 * MINUTE);
    expect(pointsAtChange).toEqual([1080]);
  });

  test('a refresh that outlasts its gap skips runs, and does not overlap them', async () => {
    const map = rig({ settings: { refresh: '* * * * * *', provider: { limits: {} } } });
    let inFlight = 0;
    let most = 0;
    const connect = async () => {
      const connection = await map.server.connect();
      const get = async (url) => {
        most = Math.max(most, ++inFlight);
        await new Promise((resolve) => map.clock.after(3500, resolve));
        inFlight--;
        return connection.get(url);
      };
      return { ...connection, get };
    };
    await map.start({ connect });
    await map.advance(19_800);
    expect([most, map.server.stats.requests]).toEqual([1, 5]);
  });

  test('stopping in the middle of a refresh leaves nothing behind, and the next start carries on', async () => {
    const map = await rig({ region: gridOf(27, 20) }).start();
    await map.stop();
    expect([map.clock.pendingTimers(), map.server.openConnections]).toEqual([0, 0]);
    await map.open();
    expect(map.weather().state).toBe('fresh');
    await map.advance(2 * MINUTE);
    expect(map.server.stats.points).toBe(540);
  });

  test('manual refreshes use spare quota only', async () => {
    const map = await rig({ settings: TIGHT, start: Date.parse('2026-01-15T00:00:20Z') }).start();
    for (let press = 0; press < 20; press++) {
      await map.advance(2 * MINUTE);
      map.refresh();
    }
    expect(map.server.stats.points).toBeGreaterThanOrEqual(2 * 48);
    expect(said(map, /no extra refresh/)).toHaveLength(1);
    await map.advance(23 * HOUR + 15 * MINUTE);
    expect(map.server.stats.points).toBeLessThanOrEqual(1280);
    expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(HOUR);
  });

  test('a listener that stops it leaves no timer behind', async () => {
    const map = await rig().start();
    map.server.fault = 'down';
    await map.advance(10 * HOUR);
    const stops = [];
    map.runner.onChange(() => stops.push(map.stop()));
    map.clock.jump(3 * DAY);
    while (stops.length === 0) await map.clock.advance(SECOND);
    await Promise.all(stops);
    expect(map.clock.pendingTimers()).toBe(0);
  });
});

describe('an outage', () => {
  test('of a server of your own and of the free service behind it is told of for both', async () => {
    const settings = {
      provider: { url: 'http://own.test' },
      fallback: { kind: 'open-meteo', url: 'http://free.test' },
    };
    const map = rig({ settings });
    const get = async (url) => ({ status: url.includes('own.test') ? 502 : 503, headers: {}, text: '' });
    await map.start({ connect: async () => ({ get, close() {} }) });
    await map.advance(10 * MINUTE);
    expect([said(map, /502/).length, said(map, /503/).length]).toEqual([1, 1]);
  });

  test('plays the forecast on, turns stale, and shows nothing past its end', async () => {
    const map = await rig().start();
    const states = [];
    map.runner.onChange(() => states.push(map.weather().state));
    map.server.fault = 'down';
    await map.advance(20 * HOUR - 20 * SECOND);
    expect(map.weather()).toMatchObject({ state: 'stale', updatedAt: START, problem: { kind: 'network' } });
    expect(worstError(map.region, map.weather().forecast, map.clock.now())).toBeLessThan(0.11);
    await map.advance(20 * HOUR);
    expect(map.weather()).toMatchObject({ state: 'waiting', forecast: null });
    map.server.fault = null;
    await map.advance(5 * MINUTE);
    expect([...new Set(states)]).toEqual(['fresh', 'stale', 'waiting']);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    expect(map.log.lines.slice(1)).toEqual([
      expect.stringMatching(/503/),
      'Weather from Open-Meteo is arriving again.',
    ]);
  });

  test.each(['offline', 'reset', 'hang', 'down', 'portal', 'cut-off', 'stream-error', 'error-in-200', 'concurrent'])(
    '%s is retried within seconds, then ever more slowly',
    async (fault) => {
      const map = rig();
      const tries = [];
      map.server.fault = () => tries.push(map.clock.elapsed()) && fault;
      await map.start();
      await map.advance(HOUR);
      const pauses = tries.slice(1).map((time, i) => time - tries[i]);
      expect(pauses[0]).toBeLessThanOrEqual(2 * SECOND + 1);
      expect(pauses.slice(0, 8)).toEqual(pauses.slice(0, 8).toSorted((a, b) => a - b));
      expect(new Set(pauses.slice(-5)).size).toBeGreaterThan(1);
      expect(tries.length).toBeLessThan(30);
      expect(map.quota().usedToday).toBeLessThan(48 + 30 * 4);
      expect(map.weather().state).toBe('waiting');
    },
  );

  test.each([
    ['minutely', {}, '12:06:20'],
    ['hourly', {}, '13:00:00'],
    ['daily', {}, '24:00:00'],
    ['blocked', OPENWEATHER, '12:15:20'],
  ])('a %s 429 is waited out, also across a restart', async (fault, provider, end) => {
    const start = START + 5 * MINUTE;
    const map = rig({ settings: { provider }, start });
    map.server.fault = fault;
    await map.start();
    map.server.fault = null;
    await map.start();
    map.refresh();
    await map.advance(Date.parse(`2026-01-15T${end}Z`) - start - SECOND);
    expect(map.server.stats.requests).toBe(1);
    expect(map.weather().problem.kind).toBe('quota');
    await map.advance(10 * SECOND);
    expect(map.weather().state).toBe('fresh');
  });

  test('a key that is not active yet is tried until it is, and never shown', async () => {
    const map = rig({ settings: { provider: OPENWEATHER } });
    map.server.fault = 'bad-key';
    await map.start();
    await map.advance(2 * HOUR);
    expect(map.weather().problem).toMatchObject({ kind: 'key', message: expect.stringMatching(/two hours/) });
    expect(JSON.stringify([map.weather(), map.log.lines])).not.toMatch(/s3cret/);
    map.server.fault = null;
    await map.advance(7 * MINUTE);
    expect(map.weather().state).toBe('fresh');
    expect(map.server.stats.boxes).toBeGreaterThan(0);
  });

  test('a refresh that is cut short asks only for the rest', async () => {
    const map = rig({ region: gridOf(20, 20) });
    map.server.fault = () => (map.server.stats.points === 200 && map.clock.elapsed() < MINUTE ? 'offline' : null);
    await map.start();
    await map.advance(5 * MINUTE);
    expect(map.server.stats.points).toBe(400);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
  });

  test('the fallback takes over, with its own key, and hands back', async () => {
    const map = await rig({ settings: { provider: { apiKey: 'paid' }, fallback: OPENWEATHER } }).start();
    const credit = () => map.weather().forecast.source.credit;
    expect(credit()).toMatch(/Open-Meteo/);
    const toFallback = [];
    map.server.fault = (path) => (path.includes('/v1/') ? 'down' : toFallback.push(path) && null);
    await map.advance(3 * HOUR);
    expect(credit()).toMatch(/OpenWeather/);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    expect(map.quota().provider).toBe('OpenWeather');
    expect(toFallback.join()).not.toMatch(/paid/);
    map.server.fault = (path) => path.includes('/data/') && toFallback.push(path) && null;
    await map.advance(8 * MINUTE);
    expect(credit()).toMatch(/Open-Meteo/);
    toFallback.length = 0;
    await map.advance(HOUR);
    expect(toFallback).toEqual([]);
  });
});

describe('the clock', () => {
  test('that is too little behind to be pointed out does not make punctual refreshes stale', async () => {
    const map = rig({ settings: { refresh: '*/15 * * * *' } });
    map.clock.jump(-25 * MINUTE);
    await map.start();
    for (let minutes = 0; minutes < 30; minutes += 2) {
      await map.advance(2 * MINUTE);
      expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    }
  });

  test.each([-400 * DAY, -3 * DAY, 3 * DAY, 400 * DAY])('starts %d ms out, and is then set', async (error) => {
    const map = rig();
    map.clock.jump(error);
    await map.start();
    await map.advance(10 * MINUTE);
    expect(map.weather()).toMatchObject({ state: 'waiting', problem: { message: expect.stringMatching(/clock/) } });
    expect(map.server.stats.points).toBe(48);
    map.clock.jump(-error);
    await map.advance(2 * MINUTE);
    expect(map.weather()).toMatchObject({ state: 'fresh', problem: null });
    await map.advance(3 * HOUR);
    expect(map.clock.now() - map.weather().updatedAt).toBeLessThan(HOUR);
    expect(map.quota().usedToday).toBe(map.server.stats.calls);
  });

  test('that is ahead, but still inside the series, is pointed out once', async () => {
    const map = rig();
    map.clock.jump(5 * HOUR);
    await (await map.start()).advance(3 * HOUR);
    map.clock.jump(-5 * HOUR);
    await map.advance(2 * MINUTE);
    expect(said(map, /clock/)).toEqual([
      expect.stringMatching(/ahead of that of Open-Meteo/),
      expect.stringMatching(/right again/),
    ]);
  });

  test('jumping to and fro cannot overspend', async () => {
    const map = await rig({ settings: TIGHT, start: Date.parse('2026-01-15T00:00:20Z') }).start();
    for (let jump = 0; jump < 60; jump++) {
      map.clock.jump(jump % 2 ? -2 * DAY : 2 * DAY);
      if (jump % 7 === 0) await map.start();
      await map.advance(20 * MINUTE);
    }
    // A restart that seems to be on a new day makes one call to learn the time.
    expect(map.server.stats.calls).toBeLessThanOrEqual(1280 + 9);
  });
});

describe('the demo', () => {
  test('stands in for a provider that cannot be reached, until it can', async () => {
    const map = rig({ demoWhenOffline: true });
    map.server.fault = 'offline';
    await map.start();
    expect(map.weather()).toMatchObject({
      state: 'demo',
      problem: { kind: 'network' },
      forecast: { source: { simulated: true } },
    });
    await map.advance(5 * HOUR);
    expect(map.weather().state).toBe('demo');
    expect(said(map, /DEMO/)).toHaveLength(1);
    await map.start();
    expect((await map.store.list()).filter((name) => name.startsWith('weather'))).toEqual([]);
    map.server.fault = null;
    await map.advance(10 * SECOND);
    expect(map.weather()).toMatchObject({ state: 'fresh', forecast: { source: { simulated: false } } });
  });

  test('does not replace a usable cache', async () => {
    const map = await rig({ demoWhenOffline: true }).start();
    map.server.fault = 'offline';
    await map.advance(5 * HOUR);
    await map.start();
    expect(map.weather().state).toBe('stale');
  });

  test('can be asked for, and then makes no request and no file', async () => {
    const map = await rig().start({ settings: settingsOf({ provider: { kind: 'demo' } }) });
    await map.advance(3 * HOUR);
    expect(map.weather()).toMatchObject({ state: 'demo', problem: null });
    await map.stop();
    expect([map.server.stats.requests, await map.store.list()]).toEqual([0, []]);
    expect(map.log.lines).toEqual([expect.stringMatching(/^DEMO/)]);
  });
});
