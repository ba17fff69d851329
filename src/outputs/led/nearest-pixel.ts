import { KM_PER_DEGREE, type Position, type Region } from '../../region/region.ts';

/** A town on the coast often falls on a pixel of sea, so a lit pixel this many pixels away is as good as its own. */
const ADJACENT_PIXELS = 2;
/** A place beyond the picture's edge may be this far from a lit pixel: a share of the longer side, up to a limit. */
const REACH_SHARE = 0.25;
const MOST_REACH_KM = 150;

export interface NearestPixel {
  pixel: number;
  km: number;
  isAdjacent: boolean;
}

/** The lit pixel nearest to a place. Undefined for a place so far off the picture that its weather would be another's. */
export function nearestLitPixel({ lat, lon, lit, width, height }: Region, place: Position): NearestPixel | undefined {
  const squeeze = Math.cos((place.lat * Math.PI) / 180);
  const kmTo = (pixel: number, toLat: number, toLon: number) =>
    KM_PER_DEGREE *
    Math.sqrt((lat[pixel]! - toLat) ** 2 + ((((lon[pixel]! - toLon + 540) % 360) - 180) * squeeze) ** 2);
  let pixel = -1;
  let km = Number.POSITIVE_INFINITY;
  let kmToPicture = Number.POSITIVE_INFINITY;
  for (let other = 0; other < lit.length; other++) {
    const distance = kmTo(other, place.lat, place.lon);
    if (distance < kmToPicture) kmToPicture = distance;
    if (!lit[other] || distance >= km) continue;
    pixel = other;
    km = distance;
  }
  const across = pixel % width > 0 ? pixel - 1 : pixel + Math.min(width - 1, 1);
  const down = pixel >= width ? pixel - width : pixel + Math.min(height - 1, 1) * width;
  const pitchKm = Math.max(...[across, down].map((neighbour) => kmTo(neighbour, lat[pixel]!, lon[pixel]!)));
  const isAdjacent = km <= ADJACENT_PIXELS * pitchKm;
  const reachKm = Math.min(REACH_SHARE * Math.max(width, height) * pitchKm, MOST_REACH_KM);
  return isAdjacent || kmToPicture <= pitchKm || km <= reachKm ? { pixel, km, isAdjacent } : undefined;
}
