import type { ByQuantity, Field } from './quantities.ts';

/** Whole hundredths above `base`, which is in hundredths too. */
interface Hundredths {
  hundredths: Int16Array;
  base: number;
}

/** The values of one field. They are most of the service's memory, so sources keep them in 16 bits where they can. */
export type Series = Float32Array | Hundredths;

const UNKNOWN = -32_768;
const LARGEST = 32_767;

/** The same values exactly, in half of the memory; or `values` itself, if they are finer or wider than that can hold. */
export function compact(values: Float32Array): Series {
  let least = Infinity;
  for (let i = 0; i < values.length; i++) if (values[i]! < least) least = values[i]!;
  const base = Number.isFinite(least) ? Math.round(least * 100) + LARGEST : 0;
  const series = { hundredths: new Int16Array(values.length), base };
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    series.hundredths[i] = Number.isNaN(value) ? UNKNOWN : Math.round(value * 100) - base;
    if (!Number.isNaN(value) && valueIn(series, i) !== value) return values;
  }
  return series;
}

/** NaN where it is unknown. */
export function valueIn(series: Series, index: number): number {
  if (!('hundredths' in series)) return series[index]!;
  const stored = series.hundredths[index]!;
  return stored === UNKNOWN ? Number.NaN : Math.fround((stored + series.base) / 100);
}

export const lengthOf = (series: Series) => ('hundredths' in series ? series.hundredths : series).length;

/** The values from one index up to another, to read and not to change. It may be a copy. */
export function floatsOf(series: Series, from = 0, to = lengthOf(series)): Float32Array {
  if (!('hundredths' in series)) return series.subarray(from, to);
  const values = new Float32Array(Math.max(Math.min(to, lengthOf(series)) - from, 0));
  for (let i = 0; i < values.length; i++) values[i] = valueIn(series, from + i);
  return values;
}

/** The least and the greatest known value; NaN twice when there is none. */
export function extentOf(series: Series = new Float32Array()): [min: number, max: number] {
  // The stored numbers are in the order of the values, so only two of them need converting.
  const stored = 'hundredths' in series ? series.hundredths : series;
  const unknown = stored === series ? Number.NaN : UNKNOWN;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < stored.length; i++) {
    const value = stored[i]!;
    if (value === unknown) continue;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  if (min > max) return [Number.NaN, Number.NaN];
  return [valueIn(series, stored.indexOf(min)), valueIn(series, stored.indexOf(max))];
}

export function mapFields<From, To>(
  fields: ByQuantity<Field, From>,
  change: (values: From) => To,
): ByQuantity<Field, To> {
  const entries = Object.entries<From | undefined>(fields).flatMap(([field, values]) =>
    values ? [[field, change(values)]] : [],
  );
  return Object.fromEntries(entries);
}
