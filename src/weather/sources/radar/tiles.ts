import { RADIANS, type Region } from '../../../region/region.ts';
import { EARTH_RADIUS_KM } from '../../maths/sphere.ts';
import type { Rain } from '../../model/forecast.ts';
import { NO_RADAR, RATES, SNOW } from './reflectivity.ts';

export const TILE_SIZE = 512;
/** RainViewer goes no further, and a pixel there is already smaller than what a radar resolves. */
const MOST_ZOOM = 7;

export interface MapTile {
  zoom: number;
  x: number;
  y: number;
}

/** The part of the web Mercator map that a panel needs, cut from whole tiles, and where the LEDs lie on it. */
export interface Mosaic {
  width: number;
  height: number;
  /** The side of a pixel on the ground, in the middle. */
  pixelKm: number;
  /** Each with the place of its top left corner in the mosaic. On a map of the world, a tile can lie at both ends. */
  tiles: (MapTile & { lefts: number[]; top: number })[];
  /** The centre of each LED, lit or not, as x then y. */
  centres: Float32Array;
  /** Each LED's area is a parallelogram: x and y of its side along the panel's rows, then of that down its columns. */
  sides: Float32Array;
  /** The usual size of an LED on the ground. */
  ledKm: { across: number; down: number };
}

/** As far as a fast front comes in an hour. */
const MARGIN_KM = 100;
/**
 * A coarse tile may be thinned rather than averaged, so the mean over an LED needs a few pixels along each side.
 * The finer of these two wins. With more than nine tiles, two hours of frames would take minutes to fetch.
 */
const RESOLUTIONS = [
  { pixelsPerLed: 3, mostTiles: 4 },
  { pixelsPerLed: 2, mostTiles: 9 },
];
const LARGEST_LATITUDE = 85;
const EQUATOR_KM = 2 * Math.PI * EARTH_RADIUS_KM;

/** Into the range from -0.5 to 0.5: the short way round a world that is 1 wide. */
const shortWay = (difference: number) => difference - Math.round(difference);

/** The LEDs on a world of side 1, which goes on past 180° where the panel does. */
function ledsOnWorld({ width, height, lat, lon }: Region): { centres: Float64Array; sides: Float64Array } {
  const middle = lon[(height >> 1) * width + (width >> 1)]! / 360;
  const centres = new Float64Array(2 * lat.length);
  const sides = new Float64Array(4 * lat.length);
  for (let led = 0; led < lat.length; led++) {
    const north = Math.min(Math.max(lat[led]!, -LARGEST_LATITUDE), LARGEST_LATITUDE) * RADIANS;
    centres[2 * led] = 0.5 + middle + shortWay(lon[led]! / 360 - middle);
    centres[2 * led + 1] = 0.5 - Math.asinh(Math.tan(north)) / (2 * Math.PI);
  }
  const setSide = (at: number, from: number, to: number) => {
    sides[at] = shortWay(centres[2 * to]! - centres[2 * from]!);
    sides[at + 1] = centres[2 * to + 1]! - centres[2 * from + 1]!;
  };
  for (let led = 0; led < lat.length; led++) {
    const left = led % width > 0 ? led - 1 : led;
    const above = led >= width ? led - width : led;
    const at = 4 * led;
    if (width > 1) setSide(at, left, left + 1);
    if (height > 1) setSide(at + 2, above, above + width);
    // The LEDs of a single row or column are taken to be square.
    if (width === 1) sides.set([sides[at + 3]!, -sides[at + 2]!], at);
    if (height === 1) sides.set([-sides[at + 1]!, sides[at]!], at + 2);
  }
  return { centres, sides };
}

function boundsOf(centres: Float64Array, isWanted: (led: number) => boolean) {
  const bounds = { west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
  for (let led = 0; led < centres.length / 2; led++) {
    if (!isWanted(led)) continue;
    bounds.west = Math.min(bounds.west, centres[2 * led]!);
    bounds.east = Math.max(bounds.east, centres[2 * led]!);
    bounds.north = Math.min(bounds.north, centres[2 * led + 1]!);
    bounds.south = Math.max(bounds.south, centres[2 * led + 1]!);
  }
  return bounds;
}

/** The fewest tiles that resolve the lit LEDs, or with `outside` all of them, and a margin around. */
export function planMosaic(region: Region, outside = false): Mosaic {
  const { centres, sides } = ledsOnWorld(region);
  const { west, east, north, south } = boundsOf(centres, (led) => outside || region.lit[led] === 1);
  const middle = (region.height >> 1) * region.width + (region.width >> 1);
  const worldKm = EQUATOR_KM / Math.cosh(2 * Math.PI * (0.5 - centres[2 * middle + 1]!));
  const across = Math.hypot(sides[4 * middle]!, sides[4 * middle + 1]!);
  const down = Math.hypot(sides[4 * middle + 2]!, sides[4 * middle + 3]!);
  const margin = MARGIN_KM / worldKm + Math.max(across, down) / 2;

  function cutAt(zoom: number) {
    const world = TILE_SIZE * 2 ** zoom;
    const left = Math.floor((west - margin) * world);
    const top = Math.max(Math.floor((north - margin) * world), 0);
    const width = Math.ceil((east + margin) * world) - left;
    const height = Math.min(Math.ceil((south + margin) * world), world) - top;
    const tiles: Mosaic['tiles'] = [];
    for (let y = Math.floor(top / TILE_SIZE); y * TILE_SIZE < top + height; y++) {
      for (let x = Math.floor(left / TILE_SIZE); x * TILE_SIZE < left + width; x++) {
        const column = x & (2 ** zoom - 1);
        const same = tiles.find((tile) => tile.x === column && tile.y === y);
        if (same) same.lefts.push(x * TILE_SIZE - left);
        else tiles.push({ zoom, x: column, y, lefts: [x * TILE_SIZE - left], top: y * TILE_SIZE - top });
      }
    }
    return { world, left, top, width, height, tiles };
  }

  let zoom = 0;
  for (const { pixelsPerLed, mostTiles } of RESOLUTIONS) {
    const resolving = Math.ceil(Math.log2(pixelsPerLed / (Math.min(across, down) * TILE_SIZE)));
    let affordable = Math.min(Math.max(resolving, 0), MOST_ZOOM);
    while (affordable > 0 && cutAt(affordable).tiles.length > mostTiles) affordable--;
    zoom = Math.max(zoom, affordable);
  }
  const { world, left, top, ...cut } = cutAt(zoom);
  return {
    ...cut,
    pixelKm: worldKm / world,
    centres: new Float32Array(centres.map((at, i) => at * world - (i % 2 ? top : left))),
    sides: new Float32Array(sides.map((length) => length * world)),
    ledKm: { across: across * worldKm, down: down * worldKm },
  };
}

/** The latitude of a row of a tile's pixels. */
export const latitudeOf = ({ zoom, y }: MapTile, row: number) =>
  Math.atan(Math.sinh(Math.PI * (1 - (2 * (y + (row + 0.5) / TILE_SIZE)) / 2 ** zoom))) / RADIANS;

/** Copies a tile's levels into a dry picture of the mosaic. Its pixels that no radar reaches stay as they are. */
export function pasteTile(
  mosaic: Mosaic,
  { lefts, top }: Mosaic['tiles'][0],
  levels: Uint8Array,
  into: Uint8Array,
): void {
  const { width, height } = mosaic;
  for (const left of lefts) {
    const end = Math.min(left + TILE_SIZE, width);
    for (let y = Math.max(top, 0); y < Math.min(top + TILE_SIZE, height); y++) {
      const from = (y - top) * TILE_SIZE - left;
      // A dry pixel has no bit set, and NO_RADAR has them all.
      for (let x = Math.max(left, 0); x < end; x++) into[y * width + x]! |= levels[from + x]!;
    }
  }
}

/** Along each side of an LED, which has about as many pixels. */
export const SAMPLES = 4;
const SNOW_RATES = RATES.map((rate, level) => (level >= SNOW ? rate : 0));

/** The mean rate over the area of each LED, laid at `centres`. An LED that radar reaches less than half of is unknown. */
export function averageOverLeds(mosaic: Mosaic, levels: Uint8Array, centres = mosaic.centres, samples = SAMPLES): Rain {
  const { width, height, sides } = mosaic;
  const count = centres.length / 2;
  const precipitation = new Float32Array(count);
  const snow = new Float32Array(count);
  const step = 1 / samples;
  const toFirst = (samples - 1) / 2;
  for (let led = 0; led < count; led++) {
    const acrossX = sides[4 * led]! * step;
    const acrossY = sides[4 * led + 1]! * step;
    const downX = sides[4 * led + 2]! * step;
    const downY = sides[4 * led + 3]! * step;
    const firstX = centres[2 * led]! - (acrossX + downX) * toFirst;
    const firstY = centres[2 * led + 1]! - (acrossY + downY) * toFirst;
    let known = 0;
    let total = 0;
    let frozen = 0;
    for (let row = 0; row < samples; row++) {
      let x = firstX + row * downX;
      let y = firstY + row * downY;
      for (let column = 0; column < samples; column++, x += acrossX, y += acrossY) {
        if (!(x >= 0 && y >= 0 && x < width && y < height)) continue;
        const level = levels[(y | 0) * width + (x | 0)]!;
        if (level === NO_RADAR) continue;
        known++;
        total += RATES[level]!;
        frozen += SNOW_RATES[level]!;
      }
    }
    const share = known * 2 >= samples * samples ? 1 / known : Number.NaN;
    precipitation[led] = total * share;
    snow[led] = frozen * share;
  }
  return { precipitation, snow };
}
