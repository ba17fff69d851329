import type { Ring } from './outline.ts';
import { type Position, RADIANS } from './region.ts';

/** An edge is straight in degrees and so bends when projected. In steps this short it strays by a few metres. */
const LONGEST_STEP = 0.1;

export interface Projection {
  /** To the plane, in Earth radii east and north of the centre. */
  projectRing(ring: Ring): Ring;
  invert(x: number, y: number): Position;
}

/** The same outline with no edge longer than the longest step. */
function densified(ring: Ring): Ring {
  const vertices: number[] = [];
  for (let from = 0; from < ring.length; from += 2) {
    const to = (from + 2) % ring.length;
    const east = ring[to]! - ring[from]!;
    const north = ring[to + 1]! - ring[from + 1]!;
    const steps = Math.ceil(Math.max(Math.abs(east), Math.abs(north)) / LONGEST_STEP);
    for (let step = 0; step < steps; step++) {
      vertices.push(ring[from]! + (east * step) / steps, ring[from + 1]! + (north * step) / steps);
    }
  }
  return new Float64Array(vertices);
}

function hasLongEdge(ring: Ring): boolean {
  for (let i = 0, last = ring.length - 2; i < ring.length; last = i, i += 2) {
    if (Math.abs(ring[i]! - ring[last]!) > LONGEST_STEP || Math.abs(ring[i + 1]! - ring[last + 1]!) > LONGEST_STEP)
      return true;
  }
  return false;
}

/** The oblique stereographic projection of a sphere, which keeps shapes true everywhere, at the poles too. */
export function stereographic(centre: Position): Projection {
  const sinCentre = Math.sin(centre.lat * RADIANS);
  const cosCentre = Math.cos(centre.lat * RADIANS);

  return {
    projectRing(ring) {
      const plane = hasLongEdge(ring) ? densified(ring) : ring.slice();
      for (let i = 0; i < plane.length; i += 2) {
        const east = (plane[i]! - centre.lon) * RADIANS;
        const sinLat = Math.sin(plane[i + 1]! * RADIANS);
        const cosLat = Math.sqrt(1 - sinLat * sinLat);
        const towardsCentre = cosLat * Math.cos(east);
        const scale = 2 / (1 + sinCentre * sinLat + cosCentre * towardsCentre);
        plane[i] = scale * cosLat * Math.sin(east);
        plane[i + 1] = scale * (cosCentre * sinLat - sinCentre * towardsCentre);
      }
      return plane;
    },
    invert(x, y) {
      // The direction from the Earth's middle has the parts x, y and `outwards`, which points at the centre.
      const outwards = 1 - (x * x + y * y) / 4;
      const north = outwards * sinCentre + y * cosCentre;
      const towardsCentre = outwards * cosCentre - y * sinCentre;
      return {
        lat: Math.atan2(north, Math.sqrt(x * x + towardsCentre * towardsCentre)) / RADIANS,
        lon: centre.lon + Math.atan2(x, towardsCentre) / RADIANS,
      };
    },
  };
}
