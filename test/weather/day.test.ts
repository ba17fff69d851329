// The checks of month.slow.test.ts, with its faults packed into a little over a day.
import { test } from 'vitest';
import { runGrids, runPoints } from './long-run.ts';

const PAST_MIDNIGHT = {
  hours: 28,
  outages: [
    { fault: 'down', from: 3, hours: 0.5 },
    { fault: 'offline', from: 6, hours: 1 },
    { fault: 'hang', from: 9, hours: 0.5 },
    { fault: 'portal', from: 12, hours: 0.5 },
    { fault: 'bad-key', from: 15, hours: 0.5 },
  ],
  flaky: { from: 19, hours: 2 },
  crashLoop: { from: 17, hours: 0.5 },
  townsGoneFrom: 5,
  leastChecks: 120,
  leastHeights: 100,
};

test.each([
  ['Open-Meteo', 128, 128, 'America/Los_Angeles'],
  ['OpenWeather', 32, 64, 'UTC'],
])('a day of %s on %d x %d in %s keeps within every limit, and keeps the map current', (name, width, height, zone) =>
  runPoints(name, width, height, zone, PAST_MIDNIGHT),
);

test('two days of grids keep within their bytes, give way to points on a fault, and keep the map current', () =>
  runGrids({
    hours: 48,
    outages: [
      { fault: 'offline', from: 2, hours: 10 },
      { fault: 'garbled', from: 18, hours: 12 },
    ],
    pointsDown: { from: 40, hours: 4 },
    leastHoursOfPoints: 2,
  }));
