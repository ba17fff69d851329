import type { Topology } from 'topojson-specification';
import { type Ring, ringOf } from '../outline.ts';

/** All the arcs of a topology in one list of x, y, x, y. Arc `i` runs from `starts[i]` up to `starts[i + 1]`. */
export interface Arcs {
  values: Int32Array | Float64Array;
  starts: number[];
}

export function flattenArcs(arcs: number[][][]): Arcs {
  const starts = [0];
  for (const arc of arcs) starts.push(starts.at(-1)! + 2 * arc.length);
  const values = new Float64Array(starts.at(-1)!);
  for (const [index, arc] of arcs.entries()) values.set(ringOf(arc), starts[index]);
  return { values, starts };
}

/**
 * Joins arcs into a ring; a negative index stands for an arc run backwards. Throws when one is missing.
 * topojson-client does this by way of an array for each vertex, which takes several times as long.
 */
export function ringOfArcs({ values, starts }: Arcs, transform: Topology['transform'], indices: number[]): Ring {
  const lengthOf = (index: number) =>
    index < 0 ? starts[-index]! - starts[~index]! : starts[index + 1]! - starts[index]!;
  const total = indices.reduce((sum, index) => sum + lengthOf(index), 0);
  if (Number.isNaN(total)) throw new RangeError('An arc is missing.');
  const ring = new Float64Array(total);
  // In a quantised topology, each position is a step from the one before it.
  const carried = transform ? 1 : 0;
  const { scale, translate } = transform ?? { scale: [1, 1], translate: [0, 0] };
  let filled = 0;
  for (const index of indices) {
    const start = starts[index < 0 ? ~index : index]!;
    const length = lengthOf(index);
    let x = 0;
    let y = 0;
    for (let i = 0; i < length; i += 2) {
      x = carried * x + values[start + i]!;
      y = carried * y + values[start + i + 1]!;
      const at = filled + (index < 0 ? length - 2 - i : i);
      ring[at] = x * scale[0]! + translate[0]!;
      ring[at + 1] = y * scale[1]! + translate[1]!;
    }
    filled += length;
  }
  return ring;
}
