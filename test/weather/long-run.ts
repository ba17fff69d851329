// Days or weeks of the feed on a fast clock, through outages and restarts.
import { expect, onTestFinished, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { readValue } from '../../src/weather/model/forecast.ts';
import { FIELDS } from '../../src/weather/model/quantities.ts';
import { weatherAt } from '../support/weather-server.ts';
import { gridOf, OPENWEATHER, rig } from './rig.ts';

// Thousands of refreshes of a large panel would spend minutes in the estimator, which has no say in the quota.
vi.mock('../../src/weather/estimate/choose-points.ts', () => ({
  async choosePoints({ lit, lat, lon }, count) {
    const points = [];
    for (let pixel = 0; pixel < lit.length && points.length < count; pixel++) {
      if (lit[pixel]) points.push({ lat: lat[pixel], lon: lon[pixel] });
    }
    return points;
  },
}));
vi.mock('../../src/weather/estimate/fill.ts', () => ({
  fillFields(_, { points, times, values }) {
    const onePixel = Float32Array.from(times, (_, step) => values.temperature[step * points.length]);
    return Object.fromEntries(FIELDS.map((field) => [field, onePixel]));
  },
}));

const START = Date.parse('2026-01-01T00:00:00Z');
const STEP = 10 * MINUTE;

const isDuring = ({ from, hours }, hour) => hour >= from && hour < from + hours;

/** The same everywhere, and half a degree warmer each hour of a week, so that a value tells its age. */
const temperatureAt = (time) => (((time - START) / HOUR) % 168) / 2 - 40;

const PROVIDERS = {
  'Open-Meteo': {
    provider: {},
    limits: [
      [MINUTE, 600],
      [HOUR, 5000],
      [DAY, 10_000],
      [31 * DAY, 300_000],
    ],
    refusal: 'daily',
    oldest: 4.6 * HOUR,
    worstError: 0.01,
  },
  OpenWeather: {
    provider: OPENWEATHER,
    limits: [
      [MINUTE, 60],
      [31 * DAY, 1_000_000],
    ],
    refusal: 'blocked',
    oldest: 40 * MINUTE,
    worstError: 0.5,
  },
};

/**
 * Checks that points keep within every limit, and keep the map current. Times are in hours from the start. An outage
 * is `{fault, from, hours}`, where the fault "refusal" stands for the provider's own 429.
 */
export async function runPoints(name, width, height, timeZone, timeline) {
  const { hours, outages, flaky, crashLoop, townsGoneFrom, leastChecks, leastHeights } = timeline;
  vi.stubEnv('TZ', timeZone);
  // The same jitter on every run.
  let seed = 1;
  const { random } = Math;
  Math.random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  onTestFinished(() => {
    Math.random = random;
    vi.unstubAllEnvs();
  });
  const { provider, limits, refusal, oldest, worstError } = PROVIDERS[name];
  const towns = Array.from({ length: 12 }, (_, i) => ({ lat: 50.3 + i * 0.7, lon: -6 + ((i * 5) % 12) * 0.6 }));
  const map = rig({
    region: gridOf(width, height, [-7, 50, 2, 59]),
    settings: { provider },
    start: START,
    server: { towns, isUniform: true, weatherAt: (_lat, _lon, time) => ({ temperature: temperatureAt(time) }) },
  });
  const windows = limits.map(([length, limit]) => ({ length, limit, number: 0, spent: 0, most: 0 }));
  map.server.onCalls = (calls) => {
    for (const window of windows) {
      const number = Math.floor((map.trueTime() - START) / window.length);
      window.spent = (number === window.number ? window.spent : 0) + calls;
      window.number = number;
      window.most = Math.max(window.most, window.spent);
    }
  };
  let lastFaultAt = 0;
  let checks = 0;
  await map.start();

  for (let step = 1; step < (hours * HOUR) / STEP; step++) {
    const hour = (map.trueTime() - START) / HOUR;
    const fault = outages.find((outage) => isDuring(outage, hour))?.fault;
    const cutOffAtTimes = () => (map.server.stats.requests % 7 === 0 ? 'cut-off' : null);
    const otherwise = isDuring(flaky, hour) ? cutOffAtTimes : hour >= townsGoneFrom ? 'box-gone' : null;
    map.server.fault = fault === 'refusal' ? refusal : (fault ?? otherwise);
    if (step % 97 === 0) map.refresh();
    // A restart about twice a day, and on one day a crash loop.
    for (let restarts = isDuring(crashLoop, hour) ? 3 : Number(step % 71 === 0); restarts > 0; restarts--)
      await map.start();
    await map.advance(STEP);

    if (fault) lastFaultAt = map.clock.elapsed();
    if (map.clock.elapsed() - lastFaultAt < 3 * STEP) continue;
    const { state, forecast, updatedAt } = map.weather();
    const now = map.clock.now();
    const error = forecast && Math.abs(readValue(forecast, 'temperature', now, 0) - temperatureAt(now));
    const isNearWrap = hour % 168 < 1 || hour % 168 > 166.5;
    if (state !== 'fresh' || now - updatedAt > oldest || !(isNearWrap || error <= worstError)) {
      expect.fail(`at hour ${hour}: ${state}, ${(now - updatedAt) / MINUTE} minutes old, ${error} °C out`);
    }
    checks++;
  }

  expect(checks).toBeGreaterThan(leastChecks);
  expect(map.server.stats.overruns).toBe(0);
  for (const { most, limit } of windows) expect(most).toBeLessThanOrEqual(0.8 * limit);
  // The quota is there to be used.
  expect(windows.at(-1).most).toBeGreaterThan((0.55 * windows.at(-1).limit * hours * HOUR) / windows.at(-1).length);
  if (name === 'Open-Meteo' && leastHeights)
    expect(map.server.stats.heights).toBeGreaterThanOrEqual(Math.min(width * height, leastHeights));
  expect((await map.store.list()).length).toBeLessThanOrEqual(6);
}

/** Checks that grids keep within their bytes, give way to points on every fault, and keep the map current. */
export async function runGrids({ hours, outages, pointsDown, leastHoursOfPoints }) {
  const box = [7, 46, 7.5, 46.5];
  const daily = (time) => 10 * Math.sin((2 * Math.PI * time) / DAY);
  const weather = (lat, lon, time) => ({ ...weatherAt(lat, lon, 0), temperature: daily(time) });
  const map = rig({
    region: gridOf(4, 4, box),
    settings: { provider: { maxPoints: 12, grids: { model: 'dwd_icon', megabytesPerDay: 15 } } },
    start: START,
    server: { weatherAt: weather },
    bucket: { box, repeatsAfter: 24 },
  });
  const hoursOf = { grid: 0, points: 0 };
  let lastFaultAt = -Infinity;
  let bytesAtMidnight = 0;
  await map.start();

  for (let hour = 0; hour < hours; hour++) {
    map.bucket.fault = outages.find((outage) => isDuring(outage, hour))?.fault;
    map.server.fault = isDuring(pointsDown, hour) ? 'down' : null;
    if (map.bucket.fault) lastFaultAt = hour;
    if (hour % 11 === 0) await map.start();
    await map.advance(HOUR);

    const { state, forecast } = map.weather();
    const { shown, error } = map.grids();
    const now = map.clock.now();
    expect(state, `at hour ${hour}`).toBe('fresh');
    expect(readValue(forecast, 'temperature', now, 0), `at hour ${hour}`).toBeCloseTo(daily(now), 0);
    const mayBeUnchecked = map.server.fault && /could not be checked/.test(error);
    const expected = ['dwd_icon', mayBeUnchecked ? error : undefined];
    if (hour - lastFaultAt > 2) expect([shown?.model, error], `at hour ${hour}`).toEqual(expected);
    else expect(shown ?? error, `at hour ${hour}`).toBeDefined();
    hoursOf[shown ? 'grid' : 'points']++;
    if (hour % 24 < 23) continue;
    expect(map.bucket.stats.bytes - bytesAtMidnight).toBeLessThan(15e6);
    bytesAtMidnight = map.bucket.stats.bytes;
  }

  expect(hoursOf.points).toBeGreaterThan(leastHoursOfPoints);
  expect(map.server.stats.overruns).toBe(0);
  expect((await map.store.list()).length).toBeLessThan(50);
}
