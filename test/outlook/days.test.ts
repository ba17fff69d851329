import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/base/clock.ts';
import { airAt, airBandWords } from '../../src/outlook/air.ts';
import { daysAt, presentAt } from '../../src/outlook/days.ts';
import { en } from '../../src/outlook/words/en.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';

const LONDON = { lat: 51.5, lon: 0 };
const SVALBARD = { lat: 78.2, lon: 15.6 };
const MIDNIGHT = Date.parse('2026-03-20T00:00Z');
const FAIR = { temperature: 10, feelsLike: 7, cloudCover: 0, windSpeed: 3, precipitation: 0 };
const falling = (kind, precipitation) => ({ kind, precipitation, cloudCover: 100 });

/** `at` gives what differs from fair weather in the hour that begins so many hours after `start`. */
function weekOf(at = (_hour) => ({}), { start = MIDNIGHT, position = LONDON } = {}) {
  const steps = Array.from({ length: 240 }, (_, i) => {
    const from = start + (i - 30) * HOUR;
    return { from, until: from + HOUR, ...FAIR, hasFog: false, hasThunder: false, ...at(i - 30) };
  });
  return { home: { position, steps, source: { simulated: false } }, forecast: null };
}

const during = (from, until, weather) => (hour) => (hour >= from && hour < until ? weather : {});

/** A map of one pixel, with the same weather for two days. */
function mapOf(values, simulated = false) {
  const times = [MIDNIGHT, MIDNIGHT + 2 * DAY];
  const fields = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, Float32Array.of(value, value)]),
  );
  return { pixelCount: 1, times, fields, validFrom: times[0], validUntil: times[1], source: { simulated } };
}

test.each([
  ['a foggy hour', during(8, 9, { hasFog: true }), 'sunny'],
  ['fog until the afternoon', during(0, 14, { hasFog: true }), 'fog'],
  ['rain at night', during(0, 5, falling('rain', 2)), 'sunny'],
  ['one light shower', during(12, 13, falling('rain', 0.4)), 'sunny'],
  ['a wet afternoon', during(12, 17, falling('rain', 1)), 'rainy'],
  ['a trace of drizzle', during(0, 24, falling('rain', 0.1)), 'cloudy'],
  ['a downpour', during(12, 13, falling('rain', 12)), 'pouring'],
  ['an hour of ice at night', during(3, 4, falling('freezing-rain', 0.1)), 'snowy-rainy'],
  ['snow at night', during(0, 4, falling('snow', 1)), 'snowy'],
  ['a flurry at night', during(2, 3, falling('snow', 0.1)), 'sunny'],
  ['light snow by day', during(9, 13, falling('snow', 0.1)), 'snowy'],
  ['sleet', during(9, 13, falling('sleet', 1)), 'snowy-rainy'],
  ['a storm at night', during(22, 23, { ...falling('rain', 9), hasThunder: true }), 'lightning-rainy'],
  ['a dry storm', during(15, 16, { hasThunder: true }), 'lightning'],
  ['a gale', during(0, 24, { windSpeed: 18 }), 'windy'],
  ['a grey morning', during(0, 12, { cloudCover: 100 }), 'partlycloudy'],
  ['unknown rain', during(0, 24, { precipitation: Number.NaN }), null],
])('the condition of a day with %s', (_, at, condition) => {
  expect(daysAt(weekOf(at), 0, MIDNIGHT, 'UTC')[0].condition).toBe(condition);
});

test.each([
  ['2026-06-21', {}, 'sunny'],
  ['2026-12-21', {}, 'clear-night'],
  ['2026-12-21', falling('rain', 1), 'rainy'],
])('a polar day on %s with %j is %s', (date, weather, condition) => {
  const start = Date.parse(date);
  const week = weekOf(during(9, 13, weather), { start, position: SVALBARD });
  expect(daysAt(week, 0, start, 'UTC')[0].condition).toBe(condition);
});

test.each([
  ['Europe/London', '2026-03-28T12:00Z', ['2026-03-28', '2026-04-03'], [24, 23, 24]],
  ['America/Santiago', '2026-09-05T12:00Z', ['2026-09-05', '2026-09-11'], [24, 23, 24]],
  ['America/New_York', '2026-11-02T04:30Z', ['2026-11-01', '2026-11-07'], [25, 24, 24]],
  ['Australia/Lord_Howe', '2026-04-04T00:00Z', ['2026-04-04', '2026-04-10'], [24, 24.5, 24]],
  ['Asia/Kathmandu', '2026-12-31T18:15Z', ['2027-01-01', '2027-01-07'], [24, 24, 24]],
])('a millimetre an hour in %s from %s', (zone, time, dates, amounts) => {
  const now = Date.parse(time);
  const week = weekOf(() => falling('rain', 1), { start: Math.floor(now / HOUR) * HOUR });
  const days = daysAt(week, 0, now, zone);
  expect([days[0].date, days[6].date]).toEqual(dates);
  expect(days.slice(0, 3).map(({ precipitation }) => precipitation)).toEqual(amounts);
});

test("late at night, today still has the morning's low and the afternoon's high", () => {
  const week = weekOf((hour) => ({ temperature: { 4: -3, 13: 19, 23: 25 }[hour] ?? 10 }));
  const [today, tomorrow] = daysAt(week, 0, MIDNIGHT + 22 * HOUR, 'UTC');
  expect([today.low, today.high, today.isPartial, tomorrow.high]).toEqual([-3, 19, undefined, 25]);
});

describe('the present', () => {
  const NOON = MIDNIGHT + 12 * HOUR;

  test('has a form for the night, and 15:00 belongs to the hour after it', () => {
    const week = weekOf(during(15, 16, falling('rain', 1)));
    const conditions = [2, 14, 15, 16].map((hour) => presentAt(week, 0, MIDNIGHT + hour * HOUR).condition);
    expect(conditions).toEqual(['clear-night', 'sunny', 'rainy', 'cloudy']);
  });

  test("takes the map's temperature, and rain that only the radar sees", () => {
    const hourly = mapOf({ temperature: 12, precipitation: 0, snow: 0 });
    const rain = { precipitation: Float32Array.of(3), snow: Float32Array.of(0) };
    const steps = [NOON - HOUR, NOON + HOUR].map((time) => ({ time, ...rain }));
    const weather = { ...weekOf(), forecast: withFineRain(hourly, { steps, seenUntil: NOON, fadesFrom: NOON }) };
    expect(presentAt(weather, 0, NOON)).toEqual({ condition: 'rainy', temperature: 12, feelsLike: 9 });
    expect(daysAt(weather, 0, NOON, 'UTC')[0].high).toBe(12);
  });

  test('is dry when the map is', () => {
    const weather = { ...weekOf(() => falling('rain', 1)), forecast: mapOf({ precipitation: 0 }) };
    expect(presentAt(weather, 0, NOON).condition).toBe('cloudy');
  });

  test('and the week are unknown without a home, past its end, or beside simulated weather', () => {
    const cases = [
      [{ forecast: mapOf({}) }, NOON],
      [weekOf(), NOON + 20 * DAY],
      [{ ...weekOf(), forecast: mapOf({}, true) }, NOON],
    ];
    for (const [weather, now] of cases)
      expect([presentAt(weather, 0, now), daysAt(weather, 0, now)]).toEqual([null, null]);
  });

  test('has the air with its band, where that is known', () => {
    const withAir = (airQuality) => ({ ...mapOf({ airQuality }), airIndex: 'us' });
    expect(airAt(withAir(150.6), 0, NOON)).toEqual({ value: 151, index: 'us', title: 'US AQI', band: 'unhealthy' });
    expect(airBandWords(en, 'european', 'very-poor')).toBe('very poor');
    expect([airAt(withAir(Number.NaN), 0, NOON), airAt(mapOf({}), 0, NOON)]).toEqual([null, null]);
  });
});

test("rain on the way home counts, though a winter's sun has set", () => {
  const start = Date.parse('2026-12-20T00:00Z');
  const conditionWith = (from) =>
    daysAt(weekOf(during(from, from + 3, falling('rain', 1)), { start }), 0, start, 'UTC')[0].condition;
  expect([conditionWith(16), conditionWith(20)]).toEqual(['rainy', 'sunny']);
});
