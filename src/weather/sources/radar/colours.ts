import { dbzOf, levelOf, SNOW } from './reflectivity.ts';
import type { RadarService } from './services.ts';

/** A colour as 0xRRGGBBAA at a dBZ. Between two stops, each channel changes evenly. */
type Stops = [dbz: number, rgba: number][];

// RainViewer's scheme "Universal Blue". Past the last stop of each kind, the colour no longer changes.
// biome-ignore format: a line for each family of colours
const RAIN_STOPS: Stops = [
  [-10, 0x63615914], [5, 0x92887164], [10, 0xcec08796], [14, 0xded097be],
  [15, 0x88ddeeff], [20, 0x00a3e0ff], [25, 0x0077aaff], [30, 0x005588ff], [34, 0x004768ff],
  [35, 0xffee00ff], [40, 0xffaa00ff], [44, 0xff8100ff],
  [45, 0xff4400ff], [50, 0xc10000ff], [54, 0x5d0000ff],
  [55, 0xffaaffff], [64, 0xff4effff],
  [65, 0xffffffff], [74, 0xffffffff],
  [75, 0x00ff00ff],
];
// biome-ignore format: one ramp
const SNOW_STOPS: Stops = [
  [-10, 0xcfffff00], [10, 0xbfffffff], [15, 0x9fdfffff], [25, 0x5f9fffff], [55, 0x003fffff], [75, 0x0000ffff],
];

type Channels = [red: number, green: number, blue: number, alpha: number];

const channelsOf = (rgba: number): Channels => [rgba >>> 24, (rgba >>> 16) & 255, (rgba >>> 8) & 255, rgba & 255];

function rampOf(stops: Stops, kind: number): { level: number; channels: Channels }[] {
  return stops.flatMap(([dbz, rgba], i) => {
    const [nextDbz, nextRgba] = stops[i + 1] ?? [dbz + 1, rgba];
    const next = channelsOf(nextRgba);
    return Array.from({ length: nextDbz - dbz }, (_, step) => ({
      level: levelOf(dbz + step) + kind,
      channels: channelsOf(rgba).map((from, c) =>
        Math.floor(from + ((next[c]! - from) * step) / (nextDbz - dbz)),
      ) as Channels,
    }));
  });
}

/** Every colour of the scheme, from no echo upwards, so that the weakest of equal colours wins. */
export const COLOUR_TABLE = [
  { level: 0, channels: channelsOf(0) },
  ...rampOf(RAIN_STOPS, 0),
  ...rampOf(SNOW_STOPS, SNOW),
];

/** The colour of a faint pixel says little, so the channels count in proportion to its opacity. */
const premultiplied = ([red, green, blue, alpha]: Channels) =>
  [(red * alpha) / 255, (green * alpha) / 255, (blue * alpha) / 255, alpha] as Channels;
const SEEN = COLOUR_TABLE.map(({ channels }) => premultiplied(channels));

/** A colour this far from all of the table's is not a blend of neighbours in it. */
const FOREIGN_DISTANCE = 32;
/** Added to the level of such a colour. */
const FOREIGN = 256;
/** Of the pixels that are painted, since most of a tile is usually clear. A few stray ones prove nothing. */
const MOST_FOREIGN = { share: 0.25, pixels: 16 };
/** No weather gives an echo outside these, so black, white and middle grey are not taken for rain. */
const GREY_DBZ = { least: -10, most: 85 };
/** With this many slots, no two of the table's colours share one. */
const SLOT_BITS = 14;

function nearestLevel(rgba: number): number {
  const colour = premultiplied(channelsOf(rgba));
  let nearest = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < SEEN.length; i++) {
    let squared = 0;
    for (let c = 0; c < 4; c++) squared += (SEEN[i]![c]! - colour[c]!) ** 2;
    if (squared >= least) continue;
    nearest = i;
    least = squared;
  }
  return COLOUR_TABLE[nearest]!.level + (least > FOREIGN_DISTANCE ** 2 ? FOREIGN : 0);
}

/** In LibreWXR's scheme 0, an opaque grey is the level itself. */
function greyLevel(rgba: number): number {
  const [red, green, blue, alpha] = channelsOf(rgba);
  const isGrey = red === green && green === blue && alpha === 255;
  return isGrey && dbzOf(red) >= GREY_DBZ.least && dbzOf(red) <= GREY_DBZ.most ? red : FOREIGN;
}

const SCHEMES = { 0: greyLevel, 2: nearestLevel };

/** The level of each RGBA pixel; null for a picture in other colours, such as a notice sent in place of a tile. */
export function levelsOf(rgba: Uint8Array, scheme: RadarService['scheme']): Uint8Array | null {
  const levels = new Uint8Array(rgba.length / 4);
  const view = new DataView(rgba.buffer, rgba.byteOffset, rgba.length);
  // Each colour met so far is kept with its level, in the slot that its hash picks.
  const knownColours = new Int32Array(2 ** SLOT_BITS);
  const knownLevels = new Int32Array(2 ** SLOT_BITS);
  let painted = 0;
  let foreign = 0;
  for (let pixel = 0; pixel < levels.length; pixel++) {
    const colour = view.getInt32(4 * pixel);
    if ((colour & 255) === 0) continue;
    painted++;
    // The multiplier is 2^32 over the golden ratio, as in Knuth's hash.
    const slot = Math.imul(colour, 0x9e3779b1) >>> (32 - SLOT_BITS);
    if (knownColours[slot] !== colour) {
      knownColours[slot] = colour;
      knownLevels[slot] = SCHEMES[scheme](colour);
    }
    levels[pixel] = knownLevels[slot]! & (FOREIGN - 1);
    if (knownLevels[slot]! >= FOREIGN) foreign++;
  }
  return foreign > Math.max(painted * MOST_FOREIGN.share, MOST_FOREIGN.pixels) ? null : levels;
}
