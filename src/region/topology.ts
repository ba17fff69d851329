import type { Topology } from 'topojson-specification';
import type { Ring } from './outline.ts';

/**
 * Joins TopoJSON arcs into a ring; a negative index stands for an arc run backwards. Throws when one is missing.
 * topojson-client does this by way of an array for each vertex, which takes several times as long.
 */
export function ringOfArcs({ arcs, transform }: Topology, indices: number[]): Ring {
  const arcAt = (index: number) => arcs[index < 0 ? ~index : index]!;
  const ring = new Float64Array(2 * indices.reduce((count, index) => count + arcAt(index).length, 0));
  // In a quantised topology, each position is a step from the one before it.
  const carried = transform ? 1 : 0;
  const { scale, translate } = transform ?? { scale: [1, 1], translate: [0, 0] };
  let start = 0;
  for (const index of indices) {
    const arc = arcAt(index);
    let x = 0;
    let y = 0;
    for (let i = 0; i < arc.length; i++) {
      x = carried * x + arc[i]![0]!;
      y = carried * y + arc[i]![1]!;
      const at = start + 2 * (index < 0 ? arc.length - 1 - i : i);
      ring[at] = x * scale[0]! + translate[0]!;
      ring[at + 1] = y * scale[1]! + translate[1]!;
    }
    start += 2 * arc.length;
  }
  return ring;
}
