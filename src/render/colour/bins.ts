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
}

const INSIDE = 512;
const LAST = INSIDE + 2;

export function binsOf(range: Range, rooted: boolean): Bins {
  const [min, max] = range.map((end) => (rooted ? Math.sqrt(Math.max(end, 0)) : end)) as Range;
  const density = INSIDE / (max - min || 1);
  return { rooted, density, first: Math.floor(min * density) - 1 };
}

/** The bin of `values[n]`. Passing the value itself would allocate for each pixel whenever the call is not inlined. */
export function binAt({ rooted, density, first }: Bins, values: Float32Array, n: number): number {
  const value = values[n]!;
  const bin = Math.floor((rooted ? Math.sqrt(value) : value) * density) - first;
  return bin > 0 ? (bin < LAST ? bin | 0 : LAST) : 0;
}

/** The value in the middle of each bin. */
export function middlesOf({ rooted, density, first }: Bins): number[] {
  const middles = Array.from({ length: LAST + 1 }, (_, bin) => (first + bin + 0.5) / density);
  return rooted ? middles.map((root) => Math.max(root, 0) ** 2) : middles;
}
