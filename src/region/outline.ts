/** x, y, x, y, and so on. The last vertex joins the first. */
export type Ring = Float64Array;

export interface Polygon {
  /** The outer ring, then its holes. */
  rings: Ring[];
  /** The name of the feature that it belongs to, if that has one. */
  label?: string;
}

/** A place or a boundary file, in degrees. Longitudes run on past ±180° where a ring crosses that line. */
export interface Outline {
  title: string;
  polygons: Polygon[];
}

export interface Bounds {
  minX: number;
  minY: number;
  maxX: number;
  maxY: number;
}

export function ringOf(positions: number[][]): Ring {
  const ring = new Float64Array(positions.length * 2);
  for (let i = 0; i < positions.length; i++) {
    ring[2 * i] = positions[i]![0]!;
    ring[2 * i + 1] = positions[i]![1]!;
  }
  return ring;
}

export function boundsOf(ring: Ring): Bounds {
  const bounds = { minX: Infinity, minY: Infinity, maxX: -Infinity, maxY: -Infinity };
  for (let i = 0; i < ring.length; i += 2) {
    const x = ring[i]!;
    const y = ring[i + 1]!;
    if (x < bounds.minX) bounds.minX = x;
    if (x > bounds.maxX) bounds.maxX = x;
    if (y < bounds.minY) bounds.minY = y;
    if (y > bounds.maxY) bounds.maxY = y;
  }
  return bounds;
}

/** The bounds round both, with `b` first moved along x by `shift`. */
export function unionOf(a: Bounds, b: Bounds, shift = 0): Bounds {
  return {
    minX: Math.min(a.minX, b.minX + shift),
    minY: Math.min(a.minY, b.minY),
    maxX: Math.max(a.maxX, b.maxX + shift),
    maxY: Math.max(a.maxY, b.maxY),
  };
}

export function boundsOfAll(rings: Ring[]): Bounds {
  return rings.reduce((bounds, ring) => unionOf(bounds, boundsOf(ring)), boundsOf(new Float64Array()));
}

/** Moves each vertex by an offset, and then scales it. `placed` may be the ring itself. */
export function placeRing(
  ring: Ring,
  offsetX: number,
  offsetY: number,
  scaleX: number,
  scaleY: number,
  placed: Ring = new Float64Array(ring.length),
): Ring {
  for (let i = 0; i < ring.length; i += 2) {
    placed[i] = (ring[i]! + offsetX) * scaleX;
    placed[i + 1] = (ring[i + 1]! + offsetY) * scaleY;
  }
  return placed;
}

export const boundsMeet = (a: Bounds, b: Bounds) =>
  a.minX <= b.maxX && b.minX <= a.maxX && a.minY <= b.maxY && b.minY <= a.maxY;

export const boundsArea = ({ minX, minY, maxX, maxY }: Bounds) => (maxX - minX) * (maxY - minY);
export const middleX = ({ minX, maxX }: Bounds) => (minX + maxX) / 2;
export const middleY = ({ minY, maxY }: Bounds) => (minY + maxY) / 2;

/** The planar area, which is positive when the ring runs anticlockwise with y upwards. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let i = 0, last = ring.length - 2; i < ring.length; last = i, i += 2) {
    twice += (ring[last]! - ring[i]!) * (ring[last + 1]! + ring[i + 1]!);
  }
  return twice / 2;
}
