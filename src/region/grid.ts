import { UserError } from '../base/errors.ts';
import { clamp, rounded } from '../base/numbers.ts';
import { wrapLongitude } from './longitude.ts';
import { boundsOf, placeRing, type Ring } from './outline.ts';
import type { Size } from './panel-size.ts';
import { type Position, RADIANS } from './region.ts';

/** How a panel lies on the globe. Pixel coordinates start at the top left corner, so centres are at halves. */
export interface Grid extends Size {
  positionAt(x: number, y: number): Position;
  /** A polygon in pixel coordinates: no times when it is out of sight, twice when it meets both sides of the panel. */
  toPixels(rings: Ring[]): Ring[][];
}

/** Degrees. West above east crosses 180°. */
export type Box = [west: number, south: number, east: number, north: number];

const NOTICEABLE_STRETCH = 1.3;

function faultOf(box: Box): string | undefined {
  const [west, south, east, north] = box;
  if (box.length !== 4 || !box.every(Number.isFinite)) return 'is not four numbers';
  if (Math.max(Math.abs(south), Math.abs(north)) > 90) {
    return 'has a latitude beyond 90°: latitude and longitude may be swapped, or it is not in degrees';
  }
  if (Math.max(Math.abs(west), Math.abs(east), Math.abs(east - west)) > 360) return 'has a longitude out of range';
  if (south > north) return 'has south and north swapped';
  if (south === north || west === east || west - east === 360) return 'is empty';
  // A box that crosses 180° and then goes on round most of the world is far less likely than a slip.
  if (west > east && west - east < 90) return 'has west and east swapped';
  return undefined;
}

export function checkBox(box: Box): void {
  const fault = faultOf(box);
  if (!fault) return;
  throw new UserError(
    `The box ${box.join(',')} ${fault}.`,
    'Give it in degrees as west,south,east,north, such as --bbox=-7.7,54.6,-0.7,60.9. To cross 180°: 172,51,-129,72.',
  );
}

export const lonSpanOf = ([west, , east]: Box) => (east > west ? east - west : east - west + 360);

/** The width of a box on the ground, over its height. */
export function groundAspectOf(box: Box): number {
  const [, south, , north] = box;
  return (lonSpanOf(box) * Math.cos(((south + north) / 2) * RADIANS)) / (north - south);
}

/** A remark when the box has another shape on the ground than the panel has. */
export function stretchNote(box: Box, { width, height }: Size): string[] {
  const stretch = width / height / groundAspectOf(box);
  const times = Math.max(stretch, 1 / stretch);
  if (times < NOTICEABLE_STRETCH) return [];
  return [
    `On this panel the box looks ${times.toFixed(1)} times too ${stretch > 1 ? 'wide' : 'tall'}. Without --bbox, a place or boundary is fitted true to shape.`,
  ];
}

/** Divides the box evenly in longitude and latitude. */
export function boxGrid(box: Box, { width, height }: Size): Grid {
  const [west, south, , north] = box;
  const span = lonSpanOf(box);
  const perLon = width / span;
  const perLat = height / (north - south);
  return {
    width,
    height,
    positionAt: (x, y) => ({ lat: north - y / perLat, lon: west + x / perLon }),
    toPixels(rings) {
      const { minX, maxX } = boundsOf(rings[0]!);
      const copies: Ring[][] = [];
      for (let shift = 360 * Math.ceil((west - maxX) / 360); minX + shift < west + span; shift += 360) {
        copies.push(rings.map((ring) => placeRing(ring, shift - west, -north, perLon, -perLat)));
      }
      return copies;
    },
  };
}

/** The centre of each pixel, to the six decimals that a region file keeps. */
export function pixelCentres(grid: Omit<Grid, 'toPixels'>): { lat: Float64Array; lon: Float64Array } {
  const count = grid.width * grid.height;
  const lat = new Float64Array(count);
  const lon = new Float64Array(count);
  for (let pixel = 0; pixel < count; pixel++) {
    const position = grid.positionAt((pixel % grid.width) + 0.5, Math.floor(pixel / grid.width) + 0.5);
    lat[pixel] = rounded(clamp(position.lat, -90, 90), 6);
    lon[pixel] = rounded(wrapLongitude(position.lon), 6);
  }
  return { lat, lon };
}

/** A full panel looks the same anywhere, so only words can show that latitude and longitude were swapped. */
export function describeBox([west, south, east, north]: Box): string {
  const lon = (degrees: number) => `${Math.abs(degrees)}°${degrees < 0 ? 'W' : 'E'}`;
  const lat = (degrees: number) => `${Math.abs(degrees)}°${degrees < 0 ? 'S' : 'N'}`;
  return `The box runs from ${lon(west)} to ${lon(east)}, and from ${lat(south)} to ${lat(north)}.`;
}
