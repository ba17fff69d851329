import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/clock.ts';
import { LANGUAGES } from '../../src/base/languages.ts';
import { outlookSentences } from '../../src/outlook/sentences.ts';
import { storyOf } from '../../src/outlook/story.ts';
import { lookOf } from '../../src/render/look.ts';
import { outlookOn } from './day-at-home.ts';

const NOON = Date.parse('2026-01-15T12:00:00Z');
const sayIn = (language) => outlookSentences(lookOf({ timeZone: 'UTC', language }), NOON);

test('the present and a day have a line each', () => {
  const day = { date: '2026-01-19', condition: 'rainy', high: 9.2, low: -2 };
  expect(sayIn('fr').day(day)).toBe('Lundi : pluie, maximale 9 °C, minimale -2 °C.');
  expect(sayIn('de').now({ condition: 'fog', temperature: 0, feelsLike: -3 })).toBe(
    'Jetzt: Nebel, 0 °C, gefühlt -3 °C.',
  );
  expect(sayIn('en').now({ condition: null, temperature: null, feelsLike: null })).toBe('');
});

test('showers nearby are given no minute, and the day is not called dry', () => {
  const spell = {
    kind: 'rain',
    from: NOON + 20 * MINUTE,
    until: NOON + HOUR,
    isEndKnown: true,
    amount: 1,
    snowDepth: 0,
    strength: 'moderate',
  };
  const ahead = { dryUntil: spell.from, radarUntil: NOON + HOUR, showersNearby: true };
  expect(sayIn('en').precipitation(ahead, storyOf([]))).toBe('Showers nearby.');
  expect(sayIn('en').precipitation(ahead, storyOf([spell]))).toMatch(/^Showers nearby\. (?!.*minutes)/);
});

test.each(LANGUAGES)(
  'a day with everything fits a state in Home Assistant, and begins with its ice, in %s',
  (language) => {
    const weather = {
      temperature: '40*12 -2',
      water: '0*10 30*3 3*3 9*5 0 1',
      snow: '0*16 9*5 0',
      code: '3*10 95*3 67*3 75*5 3 66',
      gusts: '40',
    };
    const { outlook } = outlookOn({ weather, display: { timeFormat: '12h', timeZone: 'Asia/Kolkata' } }, language);
    expect(new Set(outlook.warnings.map(({ kind }) => kind)).size).toBe(7);
    expect(outlook.text.length).toBeLessThanOrEqual(255);
    expect(outlook.text).toMatch(/^(Freezing rain|Gefrierender Regen|Pluie verglaçante|Lluvia engelante)/);
  },
);
