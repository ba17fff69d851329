import { test } from 'vitest';
import { runGrids, runPoints } from './long-run.ts';

const TIME_LIMIT = 1_800_000;

const MONTH = {
  hours: 31 * 24,
  outages: [
    { fault: 'down', from: 30, hours: 0.5 },
    { fault: 'offline', from: 75, hours: 50 },
    { fault: 'hang', from: 200, hours: 26 },
    { fault: 'refusal', from: 310, hours: 2 },
    { fault: 'portal', from: 400, hours: 9 },
    { fault: 'cut-off', from: 500, hours: 4 },
    { fault: 'bad-key', from: 600, hours: 2 },
  ],
  flaky: { from: 650, hours: 30 },
  crashLoop: { from: 150, hours: 3 },
  townsGoneFrom: 60,
  leastChecks: 3800,
  // On most days the manual refresh takes the spare calls; heights get about ten days' worth.
  leastHeights: 8000,
};

const cases = ['Open-Meteo', 'OpenWeather'].flatMap((name) => [
  [name, 32, 64, 'UTC'],
  // Here the last refresh of a quota's day comes just before its end.
  [name, 128, 128, 'America/Los_Angeles'],
]);

test.each(cases)(
  '31 days of %s on %d x %d in %s keep within every limit, and keep the map current',
  (name, width, height, timeZone) => runPoints(name, width, height, timeZone, MONTH),
  TIME_LIMIT,
);

test(
  '31 days of grids keep within their bytes, give way to points on every fault, and keep the map current',
  () =>
    runGrids({
      hours: 31 * 24,
      outages: [
        { fault: 'offline', from: 75, hours: 50 },
        { fault: 'stalled', from: 200, hours: 26 },
        { fault: 'garbled', from: 310, hours: 30 },
        { fault: 'too-warm', from: 400, hours: 30 },
        { fault: 'no-ranges', from: 500, hours: 4 },
      ],
      pointsDown: { from: 600, hours: 40 },
      leastHoursOfPoints: 50,
    }),
  TIME_LIMIT,
);
