import type { Ring } from './outline.ts';
import type { Position } from './region.ts';

export const RADIANS = Math.PI / 180;

/** An edge is straight in degrees and so bends when projected. In steps this short it strays by a few metres. */
const LONGEST_STEP = 0.1;

export interface Projection {
  /** To the plane, in Earth radii east and north of the centre. */
  projectRing(ring: Ring): Ring;
  invert(x: number, y: number): Position;
}

function stepsAlong(ring: Ring, from: number, to: number): number {
  const span = Math.max(Math.abs(ring[to]! - ring[from]!), Math.abs(ring[to + 1]! - ring[from + 1]!));
  return Math.ceil(span / LONGEST_STEP);
}

function stepsRound(ring: Ring): number {
  let count = 0;
  for (let to = 0, from = ring.length - 2; to < ring.length; from = to, to += 2) count += stepsAlong(ring, from, to);
  return count;
}

/** The oblique stereographic projection of a sphere, which keeps shapes true everywhere, at the poles too. */
export function stereographic(centre: Position): Projection {
  const [sinCentre, cosCentre] = [Math.sin(centre.lat * RADIANS), Math.cos(centre.lat * RADIANS)];

  function project(lon: number, lat: number, plane: Ring, at: number): void {
    const east = (lon - centre.lon) * RADIANS;
    const sinLat = Math.sin(lat * RADIANS);
    const cosLat = Math.cos(lat * RADIANS);
    const towardsCentre = cosLat * Math.cos(east);
    const scale = 2 / (1 + sinCentre * sinLat + cosCentre * towardsCentre);
    plane[at] = scale * cosLat * Math.sin(east);
    plane[at + 1] = scale * (cosCentre * sinLat - sinCentre * towardsCentre);
  }

  return {
    projectRing(ring) {
      const plane = new Float64Array(2 * stepsRound(ring));
      for (let to = 0, from = ring.length - 2, at = 0; to < ring.length; from = to, to += 2) {
        const steps = stepsAlong(ring, from, to);
        for (let step = 0; step < steps; step++, at += 2) {
          const lon = ring[from]! + ((ring[to]! - ring[from]!) * step) / steps;
          const lat = ring[from + 1]! + ((ring[to + 1]! - ring[from + 1]!) * step) / steps;
          project(lon, lat, plane, at);
        }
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
