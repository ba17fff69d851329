import type { ByQuantity, Field } from './quantities.ts';

type Extent = [min: number, max: number];

/** Whole hundredths above `base`, which is in hundredths too. */
interface Hundredths {
  hundredths: Int16Array;
  base: number;
  /** Found as the series is made, so that a layer's first picture need not search it. */
  extent: Extent;
}

/** The values of one field. They are most of the service's memory, so sources keep them in 16 bits where they can. */
export type Series = Float32Array | Hundredths;

const UNKNOWN = -32_768;
const LARGEST = 32_767;

/** The same values exactly, in half of the memory; or `values` itself, if they are finer or wider than that can hold. */
export function compact(values: Float32Array): Series {
  const extent = extentOf(values);
  const [least] = extent;
  const base = Number.isFinite(least) ? Math.round(least * 100) + LARGEST : 0;
  const series = { hundredths: new Int16Array(values.length), base, extent };
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    series.hundredths[i] = Number.isNaN(value) ? UNKNOWN : Math.round(value * 100) - base;
    if (!Number.isNaN(value) && valueIn(series, i) !== value) return values;
  }
  return series;
}

const restored = (stored: number, base: number) =>
  stored === UNKNOWN ? Number.NaN : Math.fround((stored + base) / 100);

/** NaN where it is unknown. */
export function valueIn(series: Series, index: number): number {
  if (!('hundredths' in series)) return series[index]!;
  return restored(series.hundredths[index]!, series.base);
}

/** Mixes `count` values from `a` on with `share` of those from `b` on. Every frame needs it, so each form has a loop. */
export function blendRows(series: Series, a: number, b: number, share: number, into: Float32Array, count: number) {
  if ('hundredths' in series) {
    const { hundredths, base } = series;
    for (let n = 0; n < count; n++) {
      const first = restored(hundredths[a + n]!, base);
      into[n] = first + (restored(hundredths[b + n]!, base) - first) * share;
    }
  } else {
    for (let n = 0; n < count; n++) into[n] = series[a + n]! + (series[b + n]! - series[a + n]!) * share;
  }
  return into;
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
export function extentOf(series: Series = new Float32Array()): Extent {
  if ('hundredths' in series) return series.extent;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < series.length; i++) {
    const value = series[i]!;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return min <= max ? [min, max] : [Number.NaN, Number.NaN];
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
