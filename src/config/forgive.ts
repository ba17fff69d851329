import type { Fault } from './faults.ts';

const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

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
  const choice = choices.find((one) => squeeze(one) === squeeze(text) || (truth !== undefined && one === truth));
  if (choice !== undefined) return choice;
  if (types.includes('boolean') && truth !== undefined) return truth;
  if (types.includes('number') && /^[+−-]?\d+(\.\d+)?%?$/.test(text)) return Number.parseFloat(text.replace('−', '-'));
  if (types.includes('string')) return source;
  if (types.join() === 'array') return text.split(/\s*,\s*/);
  return undefined;
}
