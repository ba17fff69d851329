import { onTestFinished } from 'vitest';
import * as z from 'zod';
import { litPixels } from '../../src/region/region.ts';
import { openStore } from '../../src/weather/cache/store.ts';
import { createFeed } from '../../src/weather/feed.ts';
import { readField } from '../../src/weather/model/forecast.ts';
import { weatherKeys } from '../../src/weather/settings.ts';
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
  const values = readField(forecast, field, time);
  return [...litPixels(region)].reduce((worst, pixel, n) => {
    const truth = weatherAt(region.lat[pixel], region.lon[pixel], time)[field];
    return Math.max(worst, Math.abs(values[n] - truth));
  }, 0);
}

/** A home, a provider, a bucket and a clock, all in memory. The server keeps true time when the clock jumps. */
export function rig({ region = gridOf(8, 6), settings = {}, start = START, store = openStore(), ...options } = {}) {
  const fake = fakeClock(start);
  let onTimer = () => {};
  const clock = {
    ...fake,
    after(delay, action) {
      onTimer();
      return fake.after(delay, action);
    },
  };
  const nextTimer = () =>
    new Promise((resolve) => {
      onTimer = resolve;
    });
  const trueTime = () => start + clock.elapsed();
  const server = fakeWeather({ now: trueTime, ...options.server });
  const bucket = fakeBucket({ now: trueTime, weatherAt: options.server?.weatherAt, ...options.bucket });
  const connect = async () => ({ ...(await server.connect()), ...bucket.client });
  const log = recordingLog();
  /** The feed has a timer exactly when it has nothing to do. */
  async function idle() {
    if (self.feed && clock.pendingTimers() === 0) await nextTimer();
  }
  const self = {
    region,
    clock,
    server,
    bucket,
    log,
    store,
    trueTime,
    feed: undefined,
    weather: () => self.feed.current(),
    advance: (span) => clock.advance(span, idle),
    /** Starts a feed, and returns before it has fetched anything. */
    async open(changes = {}) {
      await self.stop();
      const { demoWhenOffline } = options;
      const base = {
        region,
        settings: settingsOf(settings),
        clock,
        log,
        store,
        connect,
        compute: computeHere,
        demoWhenOffline,
      };
      self.feed = createFeed({ ...base, ...changes });
      await self.feed.start();
      return self.feed;
    },
    /** Starts a feed, and lets it do all that takes no waiting. */
    async start(changes = {}) {
      await self.open(changes);
      await idle();
      return self;
    },
    async stop() {
      await self.feed?.stop();
      self.feed = undefined;
    },
    /** Runs a one-off command to its end, moving the clock whenever it waits. */
    async command(action, changes = {}) {
      let isDone = false;
      const result = action({
        region,
        settings: settingsOf(settings),
        clock,
        log,
        connect,
        compute: computeHere,
        ...changes,
      });
      const ended = result
        .catch(() => {})
        .then(() => {
          isDone = true;
        });
      const waiting = async () => {
        if (clock.pendingTimers() === 0) await Promise.race([ended, nextTimer()]);
      };
      for (await waiting(); !isDone; await waiting()) await clock.advance(500, waiting);
      return result;
    },
  };
  onTestFinished(self.stop);
  return self;
}
