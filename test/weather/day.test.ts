// The checks of month.slow.test.ts, with its faults packed into a day or two.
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
};

/** OpenWeather's tight limit is that of a minute, so a few hours show as much. */
const MORNING = {
  hours: 9,
  outages: [
    { fault: 'offline', from: 1, hours: 0.5 },
    { fault: 'refusal', from: 3, hours: 0.5 },
    { fault: 'bad-key', from: 5, hours: 0.5 },
  ],
  flaky: { from: 8, hours: 1 },
  crashLoop: { from: 7, hours: 0.5 },
  townsGoneFrom: 2,
  leastChecks: 35,
};

test('a day of Open-Meteo keeps within every limit, and keeps the map current', () =>
  runPoints('Open-Meteo', 128, 128, 'America/Los_Angeles', PAST_MIDNIGHT));

test('a morning of OpenWeather does too', () => runPoints('OpenWeather', 32, 64, 'UTC', MORNING));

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
