import { litPixels, type Position, RADIANS, type Region } from './region.ts';

export const HOME_IS_OFF_MAP =
  'display.home is off the map, so it is not marked. Check its lat and lon; west and south are negative.';

export interface HomePixel {
  x: number;
  y: number;
  /** Its number among the lit pixels. */
  n: number;
}

/** A town on the coast often lies in a pixel whose centre is at sea. */
const REACH_IN_PIXELS = 2;

/** The lit pixel nearest to the middle, which stands in for home where none is set. `n` is its number among the lit. */
export function middleOf(region: Region): Position & { n: number } {
  const { width, height, lat, lon } = region;
  const pixels = litPixels(region);
  const offCentre = (pixel: number) =>
    Math.hypot((pixel % width) - (width - 1) / 2, Math.floor(pixel / width) - (height - 1) / 2);
  const n = pixels.reduce((best, pixel, i) => (offCentre(pixel) < offCentre(pixels[best]!) ? i : best), 0);
  return { lat: lat[pixels[n]!]!, lon: lon[pixels[n]!]!, n };
}

/** The lit pixel nearest to a place, or undefined when the place is off the map. */
export function homePixel(region: Region, home: Position): HomePixel | undefined {
  const { width, lat, lon } = region;
  const narrowing = Math.cos(home.lat * RADIANS);
  const eastOf = (pixel: number, fromLon: number) => (((lon[pixel]! - fromLon + 540) % 360) - 180) * narrowing;
  const apart = (pixel: number, fromLat: number, fromLon: number) =>
    Math.hypot(lat[pixel]! - fromLat, eastOf(pixel, fromLon));
  const pixels = litPixels(region);
  let n = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < pixels.length; i++) {
    if (Math.abs(lat[pixels[i]!]! - home.lat) >= least) continue;
    const distance = apart(pixels[i]!, home.lat, home.lon);
    if (distance >= least) continue;
    n = i;
    least = distance;
  }
  const pixel = pixels[n];
  if (pixel === undefined) return undefined;
  const x = pixel % width;
  const y = Math.floor(pixel / width);
  const neighbours = [pixel + (x > 0 ? -1 : 1), pixel + (y > 0 ? -width : width)].filter((other) => other < lat.length);
  const pitch = Math.max(...neighbours.map((other) => apart(pixel, lat[other]!, lon[other]!)));
  return least <= REACH_IN_PIXELS * pitch ? { x, y, n } : undefined;
}
