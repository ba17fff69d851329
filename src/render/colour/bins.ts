import type { Range } from '../layers.ts';

/**
 * Divides a range for a table of colours, with a bin beyond each end. Bins start at whole multiples of their width, so
 * none straddles freezing. When `rooted` they divide the square root, which gives drizzle enough of them.
 */
export interface Bins {
  rooted: boolean;
  /** Bins for each unit of the value, or of its root. */
  density: number;
  first: number;
  /** The part of a bin by which they all start earlier. */
  shift: number;
}

const INSIDE = 512;
const LAST = INSIDE + 2;

export function binsOf(range: Range, rooted: boolean): Bins {
  const [min, max] = range.map((end) => (rooted ? Math.sqrt(Math.max(end, 0)) : end)) as Range;
  const density = INSIDE / (max - min || 1);
  return { rooted, density, first: Math.floor(min * density) - 1, shift: 0 };
}

/** A bin for each whole number from 0 to 512, with all that rounds to it. */
export const WHOLE_NUMBERS: Bins = { rooted: false, density: 1, first: -1, shift: 0.5 };

/** The bin of `values[n]`. Passing the value itself would allocate for each pixel whenever the call is not inlined. */
export function binAt({ rooted, density, first, shift }: Bins, values: Float32Array, n: number): number {
  const value = values[n]!;
  const bin = Math.floor((rooted ? Math.sqrt(value) : value) * density + shift) - first;
  return bin > 0 ? (bin < LAST ? bin | 0 : LAST) : 0;
}

/** The value in the middle of each bin. */
export function middlesOf({ rooted, density, first, shift }: Bins): number[] {
  const middles = Array.from({ length: LAST + 1 }, (_, bin) => (first + bin + 0.5 - shift) / density);
  return rooted ? middles.map((root) => Math.max(root, 0) ** 2) : middles;
}
