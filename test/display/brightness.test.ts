import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/base/clock.ts';
import { brightnessSchedule } from '../../src/controls/display/brightness.ts';

const EDINBURGH = { lat: 55.95, lon: -3.19 };
const SVALBARD = { lat: 78.2, lon: 15.6 };
const SUN = { brightness: { day: 70, night: 20 } };
const levels = (settings, place, ...times) =>
  times.map((time) => brightnessSchedule(settings, place)(Date.parse(time)).level);
const dayOf = (schedule, start) => Array.from({ length: DAY / MINUTE }, (_, i) => schedule(start + i * MINUTE).level);

test('brightness follows the sun at the region, not the clock of the machine', () => {
  expect(levels(SUN, EDINBURGH, '2026-12-21T12:00Z', '2026-12-21T17:00Z', '2026-06-21T17:00Z')).toEqual([70, 20, 70]);
  expect(levels(SUN, { lat: -41.3, lon: 174.8 }, '2026-12-21T12:00Z', '2026-12-21T00:00Z')).toEqual([20, 70]);
});

test('polar day stays bright, and polar night dim', () => {
  const schedule = brightnessSchedule(SUN, SVALBARD);
  expect(new Set(dayOf(schedule, Date.parse('2026-06-21')))).toEqual(new Set([70]));
  expect(new Set(dayOf(schedule, Date.parse('2026-12-21')))).toEqual(new Set([20]));
});

test('twilight fades gently, anywhere and in any season', () => {
  const place = fc.record({ lat: fc.integer({ min: -90, max: 90 }), lon: fc.integer({ min: -180, max: 180 }) });
  const property = fc.property(place, fc.integer({ min: 0, max: 365 }), (where, day) => {
    const series = dayOf(brightnessSchedule(SUN, where), Date.parse('2026-01-01') + day * DAY);
    expect(Math.max(...series.slice(1).map((level, i) => Math.abs(level - series[i])))).toBeLessThanOrEqual(2);
  });
  fc.assert(property, { numRuns: 20 });
});

const LIST = {
  timeZone: 'Europe/London',
  brightness: [
    { at: '22:00', level: 10 },
    { at: '7:00', level: 80 },
  ],
};

test('clock times hold across midnight, and fade over ten minutes', () => {
  const times = ['21:59', '22:05', '22:10', '03:00', '07:10'].map((time) => `2026-01-10T${time}Z`);
  expect(levels(LIST, EDINBURGH, ...times)).toEqual([80, 45, 10, 10, 80]);
});

test('clock times move with daylight saving', () => {
  expect(levels(LIST, EDINBURGH, '2026-03-28T06:30Z', '2026-03-29T06:30Z')).toEqual([10, 80]);
  expect(levels(LIST, EDINBURGH, '2026-10-24T21:30Z', '2026-10-25T21:30Z')).toEqual([10, 80]);
});

test('a time that daylight saving skips still takes effect', () => {
  const skipped = { ...LIST, brightness: [...LIST.brightness, { at: '01:30', level: 3 }] };
  expect(levels(skipped, EDINBURGH, '2026-03-29T00:59Z', '2026-03-29T01:00Z')).toEqual([10, 3]);
});

test('off hours cross midnight in the named zone, with a short fade', () => {
  const settings = { brightness: 60, timeZone: 'Asia/Kolkata', off: { from: '23:00', to: '06:30' } };
  const times = ['22:50', '22:59', '23:00', '02:00', '06:29', '06:31', '06:32'].map(
    (time) => `2026-01-10T${time}+05:30`,
  );
  expect(levels(settings, EDINBURGH, ...times)).toEqual([60, 30, 0, 0, 0, 30, 60]);
});
