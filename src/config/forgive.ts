import { UNITS } from '../weather/model/units.ts';
import type { Path } from './document.ts';
import type { Fault } from './faults.ts';

const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** Other spellings of choices. The nearest choice by its letters may be wrong, as mph is for kph. */
const SPELLINGS = new Map(
  Object.entries({
    '°c': 'C',
    celsius: 'C',
    '°f': 'F',
    fahrenheit: 'F',
    kph: 'km/h',
    kmh: 'km/h',
    bft: 'beaufort',
    aqi: 'air',
    eu: 'european',
    english: 'en',
    german: 'de',
    deutsch: 'de',
    french: 'fr',
    français: 'fr',
    spanish: 'es',
    español: 'es',
    12: '12h',
    24: '24h',
    rain: 'precipitation',
  }),
);

/** Other spellings of keys, by the end of their path. */
const KEY_SPELLINGS: [RegExp, string][] = [
  [/^display\.colorBlind$/, 'colourBlind'],
  [/^display\.(scales|units)\.rain$/, 'precipitation'],
  [/\.stops\.\d+\.color$/, 'colour'],
];

/** What an unknown key plainly means, if anything. */
export const forgiveKey = (path: Path) => KEY_SPELLINGS.find(([pattern]) => pattern.test(path.join('.')))?.[1];

const squeeze = (word: unknown) =>
  String(word)
    .toLowerCase()
    .replace(/(?<=[a-z])[\s_-]+/g, '');

/**
 * What a refused value plainly means, or undefined when that would be a guess.
 * `source` is the value as it was typed.
 */
export function forgive({ path, types, choices }: Fault, value: unknown, source = String(value)): unknown {
  if (value === undefined) return undefined;
  if (typeof value === 'object') return types.includes('array') && !Array.isArray(value) ? [value] : undefined;
  const text = source.trim();
  const truth = BOOLEANS.get(text.toLowerCase());
  // A language may come with its country, as in de-DE.
  const word = (path.at(-1) === 'language' ? text.replace(/[-_].*/, '') : text).toLowerCase();
  const meaning = truth ?? SPELLINGS.get(word) ?? word;
  const isMeant = (one: unknown) => squeeze(one) === squeeze(text) || one === meaning;
  const choice = choices.find(isMeant);
  if (choice !== undefined) return choice;
  if (path.join('.') === 'display.units') {
    const [quantity] = Object.entries(UNITS).find(([, units]) => Object.keys(units).some(isMeant)) ?? [];
    if (quantity) return { [quantity]: text };
  }
  if (types.includes('boolean') && truth !== undefined) return truth;
  // A section that `false` turns off.
  if (truth && choices.includes(false) && types.includes('object')) return {};
  if (types.includes('number') && /^[+−-]?\d+(\.\d+)?%?$/.test(text)) return Number.parseFloat(text.replace('−', '-'));
  if (types.includes('string')) return source;
  if (types.join() === 'array') return text.split(/\s*,\s*/);
  return undefined;
}
