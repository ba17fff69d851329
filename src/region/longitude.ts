import { boundsOf, middleX, middleY, placeRing, type Ring } from './outline.ts';

/** The multiple of 360° that brings `lon` nearest to `target`. */
export function turnsTowards(lon: number, target: number): number {
  return 360 * Math.round((target - lon) / 360);
}

/** From -180 to 180. */
export function wrapLongitude(lon: number): number {
  return Math.abs(lon) <= 180 ? lon : lon + turnsTowards(lon, 0);
}

const TOLERANCE = 1e-6;

/** Whether an edge steps over 180°, and does not run the long way round, as the side of a box round the world does. */
function crossesDateLine(ring: Ring, from: number, to: number, longestEdge: number): boolean {
  const span = Math.abs(ring[to]! - ring[from]!);
  if (span <= longestEdge) return false;
  return Math.abs(span - 360) > TOLERANCE || Math.abs(ring[to + 1]! - ring[from + 1]!) > TOLERANCE;
}

function unwrapRing(ring: Ring, longestEdge: number): Ring {
  let unwrapped = ring;
  let shift = 0;
  for (let i = 2; i <= ring.length; i += 2) {
    const to = i % ring.length;
    if (crossesDateLine(ring, i - 2, to, longestEdge)) {
      shift += turnsTowards(ring[to]!, ring[i - 2]!);
      if (unwrapped === ring) unwrapped = ring.slice();
    }
    if (shift !== 0 && to > 0) unwrapped[to] = ring[to]! + shift;
  }
  if (shift === 0) return unwrapped;
  // The ring has gone once round the globe, so it encloses a pole: close it there.
  const lon = ring[0]!;
  const lat = ring[1]!;
  const pole = middleY(boundsOf(ring)) < 0 ? -90 : 90;
  return Float64Array.from([...unwrapped, lon + shift, lat, lon + shift, pole, lon, pole]);
}

/**
 * Takes the jumps at 180° out of a polygon's rings, so that it is a plain shape in longitude and latitude.
 * An edge of up to `longestEdge` degrees of longitude is taken as it is written.
 */
export function unwrapPolygon(rings: Ring[], longestEdge = 270): Ring[] {
  const { minX, maxX } = boundsOf(rings[0]!);
  if (maxX - minX <= longestEdge) return rings;
  const [shell, ...holes] = rings.map((ring) => unwrapRing(ring, longestEdge));
  const middle = middleX(boundsOf(shell!));
  const besideShell = (hole: Ring) => {
    const shift = turnsTowards(hole[0]!, middle);
    return shift === 0 ? hole : placeRing(hole, shift, 0, 1, 1);
  };
  return [shell!, ...holes.map(besideShell)];
}
