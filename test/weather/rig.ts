import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import * as z from 'zod';
import { litPixels } from '../../src/region/region.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { readField } from '../../src/weather/model/forecast.ts';
import { factsOf } from '../../src/weather/model/quantities.ts';
import { Runner } from '../../src/weather/runner.ts';
import { weatherKeys } from '../../src/weather/settings.ts';
import { fetchHeights } from '../../src/weather/sources/heights.ts';
import { errorOf } from '../../src/weather/status.ts';
import { fakeBucket } from '../support/bucket.ts';
import { computeHere } from '../support/compute.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { recordingLog } from '../support/recording-log.ts';
import { fakeWeather, weatherAt } from '../support/weather-server.ts';

export const START = Date.parse('2026-01-15T12:00:20Z');
export const OPENWEATHER = { kind: 'openweather', apiKey: 'k&y=s3cret/+', url: 'http://openweather.test' };

/** Settings under which the default map takes most of a day's budget of 1,280 calls. */
export const TIGHT = { provider: { limits: { perDay: 1600 } } };

/** Grids are off unless a test turns them on. */
export const settingsOf = (settings = {}) =>
  z.object(weatherKeys).parse({ ...settings, provider: { grids: false, ...settings.provider } });
export const gridOf = (width, height, box = undefined) => regionOf(fullMask(width, height), box);

/** The largest difference between a forecast and the fake server's weather. */
export function worstError(region, forecast, time, field = 'temperature') {
  // A provider gives a period under the time at which it ends.
  const values = readField(forecast, field, time - Number(factsOf(field).timing === 'period'));
  return [...litPixels(region)].reduce((worst, pixel, n) => {
    const truth = weatherAt(region.lat[pixel], region.lon[pixel], time)[field];
    return Math.max(worst, Math.abs(values[n] - truth));
  }, 0);
}

/** A home, a provider, a bucket and a clock, all in memory. The server keeps true time when the clock jumps. */
export function rig({ region = gridOf(8, 6), settings = {}, start = START, store = openStore(), ...options } = {}) {
  const clock = fakeClock(start);
  const trueTime = () => start + clock.elapsed();
  const server = fakeWeather({ now: trueTime, ...options.server });
  const bucket = fakeBucket({ now: trueTime, weatherAt: options.server?.weatherAt, ...options.bucket });
  const connect = async () => ({ ...(await server.connect()), ...bucket.client });
  const log = recordingLog();
  const { maps = [region], demoWhenOffline } = options;
  /** A demand and its surroundings in one object. */
  const requestOf = (changes) => ({
    maps,
    settings: settingsOf(settings),
    shown: [],
    clock,
    log,
    connect,
    compute: computeHere,
    ...changes,
  });
  /** The runner has one timer. Nothing more happens once every fetch under way is waiting for one too. */
  async function idle() {
    await Promise.resolve();
    while (self.runner && clock.pendingTimers() <= self.runner.fetchCount()) await nextTurn();
  }
  const self = {
    region,
    clock,
    server,
    bucket,
    log,
    store,
    trueTime,
    requestOf,
    runner: undefined,
    weather: (map = self.runner.demand.maps[0]) => self.runner.weather(map),
    status: (map = self.runner.demand.maps[0]) => self.runner.status(map),
    quota: () => self.status().quota,
    grids: () => ({ ...self.status().grids, error: errorOf(self.status(), 'grid') ?? undefined }),
    radarError: () => errorOf(self.status(), 'rain'),
    refresh: () => self.runner.refresh(),
    advance: (span) => clock.advance(span, idle),
    /** Starts a runner, and returns before it has fetched anything. */
    async open({ sources, ...changes } = {}) {
      await self.stop();
      const request = requestOf({ store, demoWhenOffline, ...changes });
      self.runner = await Runner.open(request, request, sources);
      await self.runner.start();
      return self.runner;
    },
    /** Starts a runner, and lets it do all that takes no waiting. */
    async start(changes = {}) {
      await self.open(changes);
      await idle();
      return self;
    },
    async stop() {
      await self.runner?.stop();
      self.runner = undefined;
    },
    /** Runs a one-off command to its end, moving the clock whenever it waits. */
    async command(action, changes = {}) {
      let isDone = false;
      const request = requestOf(changes);
      const result = action(request, request).finally(() => {
        isDone = true;
      });
      result.catch(() => {});
      const waiting = async () => {
        while (!isDone && clock.pendingTimers() <= (self.runner ? 1 : 0)) await nextTurn();
      };
      for (await waiting(); !isDone; await waiting()) await clock.advance(500, waiting);
      return result;
    },
  };
  onTestFinished(self.stop);
  return self;
}

/** `fetchHeights` as a command of the rig. */
export const heightsCommand = ({ maps, settings }, surroundings) => fetchHeights(maps[0], settings, surroundings);
