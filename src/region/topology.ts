// TopoJSON's arcs, decoded straight into flat rings. topojson-client makes an array of each point, which for a
// detailed coast is slower and takes far more memory.
import type { Transform } from 'topojson-specification';
import type { Ring } from './outline.ts';

/** Numbers may be in quotes, but null must not pass for 0. */
const numberOf = (written: unknown) => Number(written ?? Number.NaN);

/** With a transform, the points are steps from one vertex to the next. */
function writeArc(
  points: number[][],
  transform: Transform | undefined,
  isReversed: boolean,
  into: Ring,
  start: number,
) {
  const scaleX = transform ? numberOf(transform.scale[0]) : 1;
  const scaleY = transform ? numberOf(transform.scale[1]) : 1;
  const left = transform ? numberOf(transform.translate[0]) : 0;
  const bottom = transform ? numberOf(transform.translate[1]) : 0;
  for (let i = 0, x = 0, y = 0; i < points.length; i++) {
    x = (transform ? x : 0) + numberOf(points[i]![0]);
    y = (transform ? y : 0) + numberOf(points[i]![1]);
    const at = start + 2 * (isReversed ? points.length - 1 - i : i);
    into[at] = x * scaleX + left;
    into[at + 1] = y * scaleY + bottom;
  }
}

/** A negative index stands for an arc that is run backwards. */
export const arcIndex = (signed: number) => (signed < 0 ? ~signed : signed);

/** The ring or line that some arcs make. Each starts on the vertex where the one before it ends. */
export function joinArcs(arcs: number[], pointsOf: (arc: number) => number[][], transform?: Transform): Ring {
  const parts = arcs.map((arc) => pointsOf(arcIndex(arc)));
  const ring = new Float64Array(parts.reduce((length, part) => length + 2 * part.length - 2, parts.length > 0 ? 2 : 0));
  let at = 0;
  for (let n = 0; n < parts.length; n++) {
    writeArc(parts[n]!, transform, arcs[n]! < 0, ring, at);
    at += 2 * parts[n]!.length - 2;
  }
  return ring;
}
