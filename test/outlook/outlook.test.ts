import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { outlookAt, outlookPlace } from '../../src/outlook/outlook.ts';
import { lookOf } from '../../src/render/look.ts';
import { withFineRain } from '../../src/weather/model/forecast.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';

const NOON = Date.parse('2026-01-15T12:00:00Z');
const HERE = regionOf(['#']);

/** Each field is a list with a value for each timestamp from `start`, and its last value goes on. */
function forecastWith(lists, { start = NOON, steps = 30 } = {}) {
  const fields = Object.entries(lists).map(([field, list]) => [field, ({ step }) => list[step] ?? list.at(-1)]);
  return forecastOf(HERE, Object.fromEntries(fields), { start, steps });
}

function outlookOf(lists, { start = NOON, steps, after = 10 * MINUTE, ...display } = {}) {
  return outlookAt(forecastWith(lists, { start, steps }), 0, start + after, lookOf({ timeZone: 'UTC', ...display }));
}

const wetFrom = (hour, length) => [...Array(hour + 1).fill(0), ...Array(length).fill(1), 0];

describe('rain and snow', () => {
  test.each([
    [{ precipitation: wetFrom(3, 2) }, 'Dry now. Rain from about 15:00, for two hours.'],
    [{ precipitation: wetFrom(3, 1) }, 'Dry now. Rain from about 15:00, for an hour.'],
    [{ precipitation: wetFrom(3, 12) }, 'Dry now. Rain from about 15:00 until 03:00 tonight.'],
    [{ precipitation: [0, 0, 0, 1] }, 'Dry now. Rain from about 14:00 (about 23 mm until about 13:00 tomorrow).'],
    [{ precipitation: wetFrom(0, 3), snow: wetFrom(0, 3) }, 'Snow until about 15:00 (about 2 cm).'],
    [{ precipitation: [1], snow: [0.5] }, 'Snow for the next 24 hours (about 9 cm).'],
    [{ precipitation: [1] }, 'Rain for the next 24 hours (about 25 mm).'],
    [{ precipitation: [5, 0] }, 'Dry for the next 24 hours.'],
    [{ precipitation: [0.1] }, 'Little or no rain for the next 24 hours.'],
    [{ precipitation: wetFrom(26, 2) }, 'Dry for the next 24 hours.'],
    [{ precipitation: [0, 0, 0, 0, 0, Number.NaN] }, 'Dry until at least 16:00.'],
    [{ precipitation: [0, Number.NaN, 0] }, 'It is not known whether it will rain here.'],
    [{ precipitation: [0, Number.NaN, 0, 1, 0] }, 'Rain from about 14:00, for an hour.'],
    [{ temperature: [9] }, 'It is not known whether it will rain here.'],
  ])('%j: %s', (lists, headline) => {
    expect(outlookOf(lists).headline).toBe(headline);
  });

  test('a reading of the present claims nothing about later', () => {
    const reading = (precipitation) => ({
      ...forecastWith({ precipitation: [precipitation], temperature: [9] }, { steps: 1 }),
      validUntil: NOON + 4 * HOUR,
    });
    const texts = [0, 1].map((rate) => outlookAt(reading(rate), 0, NOON + MINUTE, lookOf()).text);
    expect(texts).toEqual(['Dry now.', 'Rain now.']);
  });

  test('with no weather, or none for the time, nothing is claimed', () => {
    const old = forecastWith({ precipitation: [0] }, { steps: 3 });
    for (const forecast of [null, old]) {
      const outlook = outlookAt(forecast, 0, NOON + 5 * HOUR, lookOf());
      expect(outlook).toMatchObject({ text: 'There is no weather yet.', dryUntil: null, checked: [] });
    }
  });

  test('any hours give the first wet one, and never call an unknown one dry', () => {
    const hours = fc.array(fc.constantFrom(0, 0, 0.1, 0.5, 12, Number.NaN), { minLength: 30, maxLength: 30 });
    const agrees = (precipitation, minutes) => {
      const { precipitation: spell, dryUntil, text } = outlookOf({ precipitation }, { after: minutes * MINUTE });
      const ahead = precipitation.slice(1, 26);
      const wet = ahead.findIndex((total) => total >= 0.5);
      const notDry = ahead.findIndex((total) => !(total < 0.5));
      expect(spell?.from).toBe(wet < 0 ? undefined : NOON + wet * HOUR);
      expect(dryUntil).toBe(notDry === 0 ? null : NOON + (notDry < 0 ? 25 : notDry) * HOUR);
      // A downpour is said in place of the dry present.
      expect(/dry|little or no rain/i.test(text)).toBe(notDry !== 0 && !ahead.includes(12));
    };
    fc.assert(fc.property(hours, fc.integer({ min: 1, max: 59 }), agrees), { seed: 16, numRuns: 150 });
  });
});

describe('with radar', () => {
  /** A rate for every ten minutes from noon. The last half hour of two gives way to the model. */
  function withRadar(rates, precipitation = [0], wetAround = undefined) {
    const steps = Array.from({ length: 13 }, (_, i) => ({
      time: NOON + i * 10 * MINUTE,
      precipitation: Float32Array.of(rates[i] ?? rates.at(-1)),
      snow: Float32Array.of(0),
      wetAround: wetAround && Uint8Array.of(wetAround[i] ?? wetAround.at(-1)),
    }));
    const rain = { steps, seenUntil: NOON, fadesFrom: NOON + HOUR };
    const forecast = withFineRain(forecastWith({ precipitation }), rain);
    return outlookAt(forecast, 0, NOON + MINUTE, lookOf({ timeZone: 'UTC' }));
  }
  const headlineOf = (...given) => withRadar(...given).headline;

  test.each([
    ['a downpour that the model misses', [0, 0, 38, 38, 20, 0], [0], [16]],
    ['a short burst of the same rate', [0, 0, 38, 0], [0], []],
    ['a downpour that only the model has', [0], [0, 12, 0], [12]],
  ])('the warning for heavy rain goes by the amount in an hour: %s', (_, rates, model, peaks) => {
    const heavy = withRadar(rates, model).warnings.filter(({ kind }) => kind === 'heavyRain');
    expect(heavy.map(({ peak }) => Math.round(peak))).toEqual(peaks);
  });

  test('what is close is told in minutes', () => {
    expect(headlineOf([0, 0, 2, 2, 2, 0])).toBe('Rain in 20 minutes, for about 30 minutes.');
    expect(headlineOf([0, 0, 2], [2])).toBe('Rain in 20 minutes (about 49 mm until about 13:00 tomorrow).');
    expect(headlineOf([2, 2, 0, 2, 0])).toBe('Rain for another 40 minutes.');
  });

  test.each([
    ['a shower that may hit', [0, 0, 0, 2, 0], [0, 5, 20, 35, 20, 0], /^Showers nearby\.$/],
    ['a shower that may miss', [0], [0, 5, 20, 25, 20, 0], /^Showers nearby\.$/],
    ['a cloudburst that may hit', [0, 0, 0, 20, 0], [0, 5, 20, 35, 20, 0], /Showers nearby(?!.*minutes)/],
    ['a front', [0, 0, 0, 2], [0, 5, 20, 50, 80, 95], /^Rain in 30 minutes/],
    ['a front just past the hour', [0, 0, 0, 0, 0, 0, 0, 2], [0, 0, 0, 0, 5, 15, 30, 50, 70], /^Dry now/],
    ['rain that is leaving', [0], [45, 30, 15, 5], /^Dry/],
    ['a shower overhead', [2, 2, 0], [40, 30, 10, 0], /^Rain for another/],
  ])('the words for %s', (_, rates, wetAround, words) => {
    expect(headlineOf(rates, [0], wetAround)).toMatch(words);
  });

  test('what only the model knows is told in hours', () => {
    expect(headlineOf([0], wetFrom(1, 3))).toBe('Dry now. Rain from about 13:00, for three hours.');
    expect(headlineOf([Number.NaN], wetFrom(1, 2))).toBe('Dry now. Rain from about 13:00, for two hours.');
  });
});

describe('times', () => {
  test.each([
    ['2026-01-15T22:00Z', 'UTC', 1, '23:00'],
    ['2026-01-15T22:00Z', 'UTC', 2, 'midnight (00:00)'],
    ['2026-01-15T22:00Z', 'UTC', 3, '01:00 tonight'],
    ['2026-01-15T22:00Z', 'Asia/Kolkata', 3, '06:30'],
    ['2026-01-15T22:00Z', 'America/Los_Angeles', 23, '13:00 tomorrow'],
    ['2026-03-28T22:00Z', 'Europe/Berlin', 3, '03:00 tonight'],
    ['2026-03-28T23:00Z', 'Europe/Berlin', 22, '23:00'],
    ['2026-10-24T22:00Z', 'Europe/Berlin', 24, '23:00'],
    ['2026-10-24T21:00Z', 'Europe/Berlin', 5, '03:00 tonight'],
  ])('from %s in %s, %i hours on is %s', (start, timeZone, hours, time) => {
    const { headline } = outlookOf({ precipitation: wetFrom(hours, 1) }, { start: Date.parse(start), timeZone });
    expect(headline).toContain(`Rain from about ${time}${hours < 24 ? ',' : '.'}`);
  });

  test('a length is the time that passes, though the clocks go back', () => {
    const options = { start: Date.parse('2026-10-24T22:00Z'), timeZone: 'Europe/Berlin' };
    expect(outlookOf({ precipitation: wetFrom(1, 4) }, options).headline).toMatch(/01:00, for four hours/);
  });

  test('follow the 12-hour clock', () => {
    expect(outlookOf({ precipitation: wetFrom(3, 21) }, { timeFormat: '12h' }).headline).toMatch(
      /from about 3 pm until 12 pm tomorrow/,
    );
  });
});

describe('warnings', () => {
  const texts = (lists, display) => outlookOf(lists, display).warnings.map(({ text }) => text);

  test.each([
    [{ windGust: [8, 8, 21, 27, 8] }, 'Storm-force gusts up to 97 km/h from about 13:00, for two hours.'],
    [{ windSpeed: [25] }, 'Storm-force gusts up to 90 km/h for the next 24 hours.'],
    [{ thunder: [0, 1, 0, 1, 0.3] }, 'Thunder until about 15:00.'],
    [{ precipitation: [0, 0, 14, 9] }, 'Heavy rain of up to 14 mm/h from about 13:00, for an hour.'],
    [{ temperature: [30, 32, 34, 31] }, 'Hot, up to 34 °C from about 13:00, for two hours.'],
    [{ temperature: [4, 2, 0, -3, 1] }, 'Frost down to -3 °C from about 14:00, for two hours.'],
  ])('%j: %s', (lists, text) => {
    expect(texts(lists)).toEqual([text]);
  });

  test('ordinary weather raises none, and heavy snow is not heavy rain', () => {
    const weather = { windGust: [19], thunder: [0.3], precipitation: [0, 12, 0], snow: [0, 12, 0], temperature: [1] };
    expect(texts(weather)).toEqual(['About 8 cm of snow until about 13:00.']);
  });

  test('two frosts are two warnings, and the outlook says once that they are not official', () => {
    const { warnings, text } = outlookOf({ temperature: [-1, -1, ...Array(18).fill(5), -2], precipitation: [0] });
    expect(warnings.map(({ from }) => (from - NOON) / HOUR)).toEqual([0, 20]);
    expect(text).toMatch(/^Frost.* High 5 °C, low -2 °C\. Warning: frost \(from a model, not official\)\.$/);
  });

  test("thresholds are in the user's units, and can be turned off", () => {
    const weather = { windGust: [14], temperature: [2], thunder: [1], precipitation: [6] };
    const warnings = { gusts: 30, frost: 36, heavyRain: 0.2, thunder: false, heat: false };
    const display = { units: 'imperial', warnings };
    expect(texts(weather, display).map((text) => text.split(' for')[0])).toEqual([
      'Strong gusts up to 31 mph',
      'Heavy rain of up to 0.24 in/h',
      'Frost down to 36 °F',
    ]);
    expect(outlookOf(weather, display).checked).toEqual(['gusts', 'snow', 'heavyRain', 'frost']);
    expect(lookOf(lookOf(display))).toEqual(lookOf(display));
  });

  test.each([
    [{ windGust: [19.9] }, {}, 'gusts', true],
    [{ windGust: [19.8] }, {}, 'gusts', false],
    [{ temperature: [0.4] }, {}, 'frost', true],
    [{ temperature: [0.4] }, { units: 'imperial' }, 'frost', false],
    [{ precipitation: [9.96] }, {}, 'heavyRain', true],
    [{ precipitation: [9.9] }, {}, 'heavyRain', false],
    [{ windGust: [17.2] }, { units: { wind: 'beaufort' }, warnings: { gusts: 8 } }, 'gusts', true],
    [{ windGust: [17.1] }, { units: { wind: 'beaufort' }, warnings: { gusts: 8 } }, 'gusts', false],
    [{ precipitation: [0, 6.5, 0], snow: [0, 6.5, 0] }, {}, 'snow', true],
    [{ precipitation: [0, 6.4, 0], snow: [0, 6.4, 0] }, {}, 'snow', false],
    [{ precipitation: [0, 3.6, 0], snow: [0, 3.6, 0] }, { units: 'imperial', warnings: { snow: 1 } }, 'snow', true],
    [{ precipitation: [0, 0.01, 0], reportedKind: [4] }, { warnings: { ice: true } }, 'ice', true],
    [{ precipitation: [0, 0.4, 0], reportedKind: [4] }, { warnings: { ice: 0.5 } }, 'ice', false],
    [{ precipitation: [1], reportedKind: [4] }, { warnings: { ice: false } }, 'ice', false],
  ])('a threshold is compared with the number as it is shown: %j, %j', (weather, display, kind, isRaised) => {
    expect(outlookOf(weather, display).warnings.some((warning) => warning.kind === kind)).toBe(isRaised);
  });

  test('ice that has fallen is warned of until it thaws', () => {
    const weather = { precipitation: [0, 6, 0], reportedKind: [0, 4, 0], temperature: [-2, -2, -2, -2, -2, -2, 3] };
    const iceAfter = (hours) => texts(weather, { after: hours * HOUR }).filter((text) => text.includes('ice'));
    expect(iceAfter(3)).toEqual(['Risk of ice until about 18:00 (about 6 mm of freezing rain).']);
    expect(iceAfter(6)).toEqual([]);
  });

  test('ice is not ruled out for cold rain of which no provider names the kind', () => {
    const isChecked = (temperature) => outlookOf({ precipitation: [0, 0, 1, 0], temperature }).checked.includes('ice');
    expect([isChecked([1]), isChecked([9])]).toEqual([false, true]);
  });

  test('all of them fit a state in Home Assistant, and simulated weather says so', () => {
    const worst = { precipitation: wetFrom(13, 9).map((wet) => wet * 50), windGust: [40], thunder: [1] };
    const forecast = forecastWith({ ...worst, temperature: [-40, 50] });
    const simulated = { ...forecast, source: { simulated: true } };
    const { text } = outlookAt(simulated, 0, NOON, lookOf({ timeZone: 'Asia/Kolkata', timeFormat: '12h' }));
    expect(text).toMatch(/^DEMO.*thunder.*hurricane-force gusts.*heavy rain.*heat and frost/i);
    expect(text.length).toBeLessThanOrEqual(255);
  });
});

test('the place is home, or the lit pixel nearest the middle when home is unset or off the map', () => {
  const home = { lat: 47.6, lon: 6.3 };
  expect(outlookPlace(regionOf(fullMask(5, 5)), home)).toEqual({ ...home, n: 0, isHome: true });
  const ring = regionOf(['#....', '.....', '...#.', '.....', '....#']);
  expect(outlookPlace(ring)).toMatchObject({ n: 1, isHome: false });
  expect(outlookPlace(ring, { lat: 0, lon: 0 })).toEqual(outlookPlace(ring));
});
