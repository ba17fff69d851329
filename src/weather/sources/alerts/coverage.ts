// What part of the globe a map needs alerts for.
import { turnsTowards } from '../../../region/longitude.ts';
import { litPixels, type Position, RADIANS, type Region } from '../../../region/region.ts';
import { type Box, isSurelyInUnitedStates, nwsAreasOf } from './united-states.ts';

/** Which shapes are kept, and how exactly. */
export interface View {
  /** None crosses 180°. The pitch is the distance between pixels there, in degrees. */
  parts: { box: Box; pitch: number }[];
  home: Position;
}

export interface Coverage {
  parts: View['parts'];
  nwsAreas: string[];
  reachesAbroad: boolean;
}

const LEAST_PITCH = 0.002;

const down = (degrees: number) => Math.floor(degrees * 10) / 10;
const up = (degrees: number) => Math.ceil(degrees * 10) / 10;

/** The box as a server takes it: split at 180°, and rounded outwards to a tenth of a degree, so that it hides home. */
export function boxesOf([west, south, east, north]: Box): Box[] {
  const between = (from: number, to: number): Box => [
    Math.max(down(from), -180),
    Math.max(down(south), -90),
    Math.min(up(to), 180),
    Math.min(up(north), 90),
  ];
  if (east - west >= 360) return [between(-180, 180)];
  return [0, -360, 360].map((shift) => between(west + shift, east + shift)).filter(([from, , to]) => from < to);
}

export const isInBox = ({ lat, lon }: Position, [west, south, east, north]: Box) =>
  lon >= west && lon <= east && lat >= south && lat <= north;

function rangeOf(values: number[]): [least: number, most: number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** The lit pixels with an unlit neighbour. They enclose the rest, which need not be looked at. */
function rimOf(region: Region): Position[] {
  const { width, lit, lat, lon } = region;
  const isInner = (pixel: number) =>
    pixel % width > 0 && pixel % width < width - 1 && [-1, 1, -width, width].every((step) => lit[pixel + step]);
  const rim = litPixels(region).filter((pixel) => !isInner(pixel));
  return Array.from(rim, (pixel) => ({ lat: lat[pixel]!, lon: lon[pixel]! }));
}

/** `home` is for the map that has it. It can lie just beyond the lit pixels. */
export function coverageOf(region: Region, home?: Position): Coverage {
  const pixels = litPixels(region);
  const withHome = (values: Float64Array, own?: number) => [
    ...Array.from(pixels, (pixel) => values[pixel]!),
    own ?? values[pixels[0]!]!,
  ];
  const lons = withHome(region.lon, home?.lon);
  const [south, north] = rangeOf(withHome(region.lat, home?.lat));
  const plain = rangeOf(lons);
  const overDateLine = rangeOf(lons.map((lon) => lon + turnsTowards(lon, 180)));
  const [west, east] = overDateLine[1] - overDateLine[0] < plain[1] - plain[0] - 1 ? overDateLine : plain;
  const narrowing = Math.cos(((south + north) / 2) * RADIANS);
  const pitch = Math.max((north - south) / region.height, ((east - west) * narrowing) / region.width, LEAST_PITCH);
  const boxes = boxesOf([west - pitch / narrowing, south - pitch, east + pitch / narrowing, north + pitch]);
  return {
    parts: boxes.map((box) => ({ box, pitch })),
    nwsAreas: nwsAreasOf(boxes),
    reachesAbroad: ![...rimOf(region), ...(home ? [home] : [])].every(isSurelyInUnitedStates),
  };
}
