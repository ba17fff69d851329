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
    12: '12h',
    24: '24h',
  }),
);

const squeeze = (word: unknown) =>
  String(word)
    .toLowerCase()
    .replace(/(?<=[a-z])[\s_-]+/g, '');

/**
 * What a refused value plainly means, or undefined when that would be a guess.
 * `source` is the value as it was typed.
 */
export function forgive({ types, choices }: Fault, value: unknown, source = String(value)): unknown {
  if (value === undefined) return undefined;
  if (typeof value === 'object') return types.includes('array') && !Array.isArray(value) ? [value] : undefined;
  const text = source.trim();
  const truth = BOOLEANS.get(text.toLowerCase());
  const meaning = truth ?? SPELLINGS.get(text.toLowerCase());
  const choice = choices.find((one) => squeeze(one) === squeeze(text) || one === meaning);
  if (choice !== undefined) return choice;
  if (types.includes('boolean') && truth !== undefined) return truth;
  // A section that `false` turns off.
  if (truth && choices.includes(false) && types.includes('object')) return {};
  if (types.includes('number') && /^[+−-]?\d+(\.\d+)?%?$/.test(text)) return Number.parseFloat(text.replace('−', '-'));
  if (types.includes('string')) return source;
  if (types.join() === 'array') return text.split(/\s*,\s*/);
  return undefined;
}
