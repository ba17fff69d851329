import { destination } from '@turf/destination';
import { UserError } from '../base/errors.ts';
import { clamp } from '../base/numbers.ts';
import type { Grid } from './grid.ts';
import { wrapLongitude } from './longitude.ts';
import type { Size } from './panel-size.ts';
import { KM_PER_DEGREE, type Position, RADIANS } from './region.ts';

export const DEFAULT_RADIUS_KM = 100;
const LEAST_RADIUS_KM = 5;
const MOST_RADIUS_KM = 5000;
/** Farther than this from the middle, a map would start to show the globe a second time. */
const HALF_WAY_ROUND_KM = 20_000;
/** However large the pixels are, a rounded place stays within a few kilometres of the middle. */
const COARSEST_ROUNDING_KM = 5;
/** At a pole itself, no direction is north. */
const HIGHEST_LATITUDE = 89.999;

const pixelKm = ({ width, height }: Size, radiusKm: number) => (2 * radiusKm) / Math.min(width, height);

export function checkRadius(radiusKm: number, size: Size): void {
  if (!(radiusKm >= LEAST_RADIUS_KM && radiusKm <= MOST_RADIUS_KM)) {
    throw new UserError(
      `The radius ${Number(Number(radiusKm).toFixed(2))} km is outside the limits: 5 to 5,000 km.`,
      'Give the distance from the middle to the nearer edges, such as --radius 100km or 60mi.',
    );
  }
  const reach = (Math.hypot(size.width, size.height) / 2) * pixelKm(size, 1);
  if (radiusKm * reach <= HALF_WAY_ROUND_KM) return;
  throw new UserError(
    `With a radius of ${Math.round(radiusKm)} km, a panel of ${size.width}x${size.height} would reach more than round the globe.`,
    `Use a radius of up to ${Math.floor(HALF_WAY_ROUND_KM / reach)} km, or --place World.`,
  );
}

/**
 * Rounds typed coordinates to about a pixel. A site publishes the position of every pixel, from which anybody could
 * work out the exact middle, and that may be somebody's house.
 */
export function roundedToPixel({ lat, lon }: Position, size: Size, radiusKm: number): Position {
  const step = Math.min(pixelKm(size, radiusKm), COARSEST_ROUNDING_KM) / KM_PER_DEGREE;
  const roundedLat = clamp(Math.round(lat / step) * step, -90, 90);
  const lonStep = step / Math.cos(roundedLat * RADIANS);
  const short = (degrees: number) => Number(degrees.toFixed(6)) + 0;
  return { lat: short(roundedLat), lon: short(wrapLongitude(Math.round(lon / lonStep) * lonStep)) };
}

/** The azimuthal equidistant projection: each pixel is at its true distance and bearing from the middle. */
export function gridAround(middle: Position, size: Size, radiusKm: number): Omit<Grid, 'toPixels'> {
  const origin = [middle.lon, clamp(middle.lat, -HIGHEST_LATITUDE, HIGHEST_LATITUDE)];
  const km = pixelKm(size, radiusKm);
  return {
    ...size,
    positionAt(x, y) {
      const east = (x - size.width / 2) * km;
      const north = (size.height / 2 - y) * km;
      const point = destination(origin, Math.hypot(east, north), Math.atan2(east, north) / RADIANS);
      const [lon, lat] = point.geometry.coordinates;
      return { lat: lat!, lon: lon! };
    },
  };
}
