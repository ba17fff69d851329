import { firstIndexWhere } from '../../base/binary-search.ts';
import { arcsOf, lineAlong, type Shapes, type Subdivision } from './atlas.ts';

export const NO_LAND = -1;

/** The first index of a rising list at which the value is reached. */
const firstFrom = (sorted: Float64Array, value: number) => firstIndexWhere(sorted.length, (n) => sorted[n]! >= value);

/** Flips `inside` for each point that has an edge of the line due east of it. The points are sorted by latitude. */
function flipWestOf(line: Float64Array, lats: Float64Array, lons: Float64Array, inside: Uint8Array): void {
  for (let i = 2; i < line.length; i += 2) {
    const south = Math.min(line[i - 1]!, line[i + 1]!);
    const north = Math.max(line[i - 1]!, line[i + 1]!);
    const slope = (line[i]! - line[i - 2]!) / (line[i + 1]! - line[i - 1]!);
    for (let n = firstFrom(lats, south); n < lats.length && lats[n]! < north; n++) {
      if (lons[n]! < line[i]! + (lats[n]! - line[i + 1]!) * slope) inside[n]! ^= 1;
    }
  }
}

/** The indices of the points from south to north. Each is packed under its latitude, for the fast built-in sort. */
function orderByLatitude(lat: Float64Array): Uint32Array {
  const packed = new Float64Array(lat.length);
  for (let point = 0; point < lat.length; point++)
    packed[point] = Math.round((lat[point]! + 90) * 1e6) * lat.length + point;
  packed.sort();
  const order = new Uint32Array(lat.length);
  for (let n = 0; n < lat.length; n++) order[n] = packed[n]! % lat.length;
  return order;
}

/** Points from south to north. */
interface Points {
  lats: Float64Array;
  lons: Float64Array;
}

/** Copies the points that lie in a box, with their indices, and gives their count. */
function copyInBox(box: Subdivision['box'], { lats, lons }: Points, into: Points & { indices: Uint32Array }): number {
  const [west, south, east, north] = box;
  let count = 0;
  for (let n = firstFrom(lats, south); n < lats.length && lats[n]! <= north; n++) {
    if (lons[n]! < west || lons[n]! > east) continue;
    into.indices[count] = n;
    into.lats[count] = lats[n]!;
    into.lons[count++] = lons[n]!;
  }
  return count;
}

/**
 * The index of the subdivision under each position, or `NO_LAND`, by the even-odd rule. The positions may lie in any
 * pattern, so this also serves a region whose projection is not known.
 */
export function subdivisionsAt(shapes: Shapes, lat: Float64Array, lon: Float64Array): Int16Array {
  const order = orderByLatitude(lat);
  const all = { lats: new Float64Array(order.length), lons: new Float64Array(order.length) };
  for (let n = 0; n < order.length; n++) {
    all.lats[n] = lat[order[n]!]!;
    all.lons[n] = lon[order[n]!]!;
  }
  const sortedLons = lon.slice().sort();
  const found = new Int16Array(order.length).fill(NO_LAND);
  const inBox = {
    lats: new Float64Array(order.length),
    lons: new Float64Array(order.length),
    indices: new Uint32Array(order.length),
  };

  function claim(subdivision: Subdivision, index: number): void {
    const count = copyInBox(subdivision.box, all, inBox);
    if (count === 0) return;
    const lats = inBox.lats.subarray(0, count);
    const inside = new Uint8Array(count);
    for (const arc of arcsOf(subdivision)) flipWestOf(lineAlong(shapes, [arc]), lats, inBox.lons, inside);
    for (let n = 0; n < count; n++) if (inside[n]) found[order[inBox.indices[n]!]!] = index;
  }

  shapes.subdivisions.forEach((subdivision, index) => {
    const { box } = subdivision;
    const isInLatitude = box[1] <= all.lats[order.length - 1]! && box[3] >= all.lats[0]!;
    if (isInLatitude && sortedLons[firstFrom(sortedLons, box[0])]! <= box[2]) claim(subdivision, index);
  });
  return found;
}
