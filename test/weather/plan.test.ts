import fc from 'fast-check';
import { createTask } from 'node-cron';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { UserError } from '../../src/base/errors.ts';
import { parseSchedule } from '../../src/weather/budget/schedule.ts';
import { describePlans } from '../../src/weather/diagnose.ts';
import { planProvider } from '../../src/weather/sources/points/plan.ts';
import { coverWithBoxes } from '../../src/weather/sources/points/towns.ts';
import { regionOf } from '../support/maps.ts';
import { gridOf, OPENWEATHER, settingsOf } from './rig.ts';

const demandOf = (region, settings) => ({ maps: [region], settings: settingsOf(settings), shown: [] });

describe('the plan', () => {
  test.each([
    [[16, 8], {}, '128 points for 128 lit pixels, every hour; 3,072 calls a day, 32% of the quota.'],
    [[59, 9], {}, '531 points for 531 lit pixels, every 2 hours; 6,372 calls a day, 66% of the quota.'],
    [[128, 128], {}, '860 points for 16,384 lit pixels, every 3 hours; 6,880 calls a day, 71% of the quota.'],
    [[64, 64], { provider: { maxPoints: 200 } }, '200 points for 4,096 lit pixels, every hour;'],
    [[64, 64], { provider: { quotaPercent: 40 } }, '430 points for 4,096 lit pixels, every 3 hours;'],
    [
      [64, 64],
      { provider: { limits: {} } },
      '4,096 points for 4,096 lit pixels, every hour; 98,304 calls a day, with no limit.',
    ],
    [[64, 64], { provider: { limits: { perDay: 100 } } }, '16 points for 4,096 lit pixels, every 6 hours;'],
    [[64, 64], { provider: { apiKey: 'paid' } }, '2,867 points for 4,096 lit pixels, every 3 hours;'],
    [
      [64, 64],
      { provider: OPENWEATHER },
      'up to 353 points for 4,096 lit pixels, every 20 minutes; up to 25,416 calls a day, 79%',
    ],
    [
      [64, 64],
      { refresh: '*/5 * * * *' },
      '26 points for 4,096 lit pixels, every 5 minutes; 7,488 calls a day, 77% of the quota. A slower',
    ],
    [[8, 8], { refresh: '0 6-22 * * *' }, 'on the schedule "0 6-22 * * *"; 1,088 calls a day'],
    [[8, 8], { fallback: OPENWEATHER }, 'While it is down, OpenWeather: up to 64 points'],
  ])('for %j with %j is: %s', (size, settings, words) => {
    expect(describePlans(demandOf(gridOf(...size), settings))).toContain(words);
  });

  test.each([
    [{ refresh: '* * * * *' }, /refresh: .* 1,440 times a day.* too few points/],
    [{ refresh: 'hourly' }, /refresh: "hourly" is not a cron line/],
    [{ refresh: '0 0 31 2 *' }, /not a cron line/],
    [{ refresh: '*/0 * * * *' }, /not a cron line/],
    [{ provider: { limits: { perDay: 1 } } }, /No refresh fits/],
    [{ provider: { kind: 'openweather' } }, /needs an API key/],
    [{ provider: { kind: 'site' } }, /no site to follow/],
    [{ provider: OPENWEATHER, fallback: { kind: 'openweather' } }, /needs an API key/],
  ])('%j is refused', (settings, cause) => {
    const describe = () => describePlans(demandOf(gridOf(16, 16), settings));
    expect(describe).toThrow(UserError);
    expect(describe).toThrow(cause);
  });

  test('fits any limits', () => {
    const limit = (min) => fc.option(fc.integer({ min, max: min * 300 }), { nil: undefined });
    const limits = fc.record({ perMinute: limit(5), perHour: limit(20), perDay: limit(50), perMonth: limit(2000) });
    const region = gridOf(64, 64);
    fc.assert(
      fc.property(limits, (given) => {
        const plan = planProvider(region, demandOf(region, { provider: { limits: given } }));
        const { perMinute = Infinity, perHour = Infinity, perDay = Infinity, perMonth = Infinity } = given;
        const { runsPerDay, runsInBusiestHour, shortestGap } = plan.schedule;
        expect(plan.calls * runsPerDay).toBeLessThanOrEqual(0.8 * Math.min(perDay, perMonth / 31));
        expect(plan.calls * runsInBusiestHour).toBeLessThanOrEqual(0.8 * perHour);
        expect((plan.calls / (0.8 * perMinute)) * MINUTE).toBeLessThanOrEqual(shortestGap);
      }),
    );
  });
});

describe('a schedule', () => {
  afterEach(() => {
    vi.useRealTimers();
    vi.unstubAllEnvs();
  });

  test("gives node-cron's own run times", () => {
    const field = (...choices) => fc.constantFrom('*', ...choices);
    const fields = [
      field('7', '*/20', '5,50'),
      field('*/2', '6-22', '23'),
      field('1', 'L', '10-12'),
      field('jan', '*/3'),
      field('mon-fri', '7'),
    ];
    const start = fc.integer({ min: 1_767_225_600, max: 1_800_000_000 });
    vi.useFakeTimers({ toFake: ['Date'] });
    const agrees = fc.property(fc.tuple(...fields), start, (parts, seconds) => {
      const line = parts.join(' ');
      const now = seconds * 1000;
      vi.setSystemTime(now);
      const task = createTask(line, () => {});
      const [first, , third] = task.getNextRuns(3).map(Number);
      task.destroy();
      const schedule = parseSchedule(line);
      expect([schedule.next(now), schedule.runsBetween(now, third)]).toEqual([first, 3]);
    });
    fc.assert(agrees, { numRuns: 30 });
  });

  test.each(['2026-03-28T12:00Z', '2026-10-24T12:00Z'])(
    'keeps going through the change of clocks after %s',
    (start) => {
      vi.stubEnv('TZ', 'Europe/Berlin');
      const schedule = parseSchedule('10,30,50 * * * *');
      for (let time = Date.parse(start); time < Date.parse(start) + DAY; time += 7 * MINUTE) {
        expect(schedule.next(time) - time).toBeGreaterThan(0);
        expect(schedule.next(time) - time).toBeLessThanOrEqual(20 * MINUTE);
      }
      expect(parseSchedule('0 12 * * *').next(Date.parse(start)) % DAY).toBe((start.includes('-03-') ? 10 : 11) * HOUR);
    },
  );
});

test('boxes cover every lit pixel, stay on the globe, and are at most 25 square degrees', () => {
  const mask = fc.array(fc.stringMatching(/^[#.]{6}$/), { minLength: 1, maxLength: 6 });
  const span = fc.integer({ min: 1, max: 400 }).map((tenths) => tenths / 10);
  const corner = [fc.integer({ min: -180, max: 179 }), fc.integer({ min: -90, max: 50 })];
  fc.assert(
    fc.property(mask, ...corner, span, span, (rows, west, south, wide, high) => {
      const region = regionOf(rows, [west, south, west + wide, south + high]);
      region.lon = region.lon.map((lon) => (lon > 180 ? lon - 360 : lon));
      const boxes = coverWithBoxes(region, 25);
      for (const [w, s, e, n] of boxes) {
        expect((e - w) * (n - s)).toBeLessThan(24.99);
        expect(w >= -180 && e <= 180 && w < e && s >= -90 && n <= 90 && s < n).toBe(true);
      }
      const isCovered = (lat, lon) => boxes.some(([w, s, e, n]) => lon >= w && lon <= e && lat >= s && lat <= n);
      expect(region.lit.every((isLit, pixel) => !isLit || isCovered(region.lat[pixel], region.lon[pixel]))).toBe(true);
    }),
  );
});
