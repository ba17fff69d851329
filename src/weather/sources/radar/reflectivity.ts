import { QUANTITY_FACTS } from '../../model/quantities.ts';

// A radar picture has one byte a pixel, its level: 0 for no echo, else dBZ + 32, with SNOW added where it is snow.

export const SNOW = 128;
export const NO_RADAR = 255;

export interface RadarFrame {
  time: number;
  /** A level for each pixel of the mosaic. */
  levels: Uint8Array;
}

export const levelOf = (dbz: number) => dbz + 32;
export const dbzOf = (level: number) => (level % SNOW) - 32;

/** Millimetres of water an hour for each level, by Marshall and Palmer's Z = 200 R^1.6. */
export const RATES = Float32Array.from({ length: NO_RADAR }, (_, level) => {
  const rate = (10 ** (dbzOf(level) / 10) / 200) ** (1 / 1.6);
  return level % SNOW === 0 ? 0 : Math.min(rate, QUANTITY_FACTS.precipitation.range[1]);
});

/** No storm fills a square of this side with echoes this strong: cores are some km across, and squall lines narrow. */
const IMPOSSIBLE = [
  { dbz: 50, sideKm: 50 },
  { dbz: 60, sideKm: 20 },
];
/** On a coarse picture, a few real cores can happen to be neighbours. */
const LEAST_BLOCK_PIXELS = 4;

/** The side of the largest square in which every pixel has at least `dbz`. */
function largestBlock(levels: Uint8Array, width: number, dbz: number): number {
  const least = levelOf(dbz);
  // This has the side of the largest square that ends at each pixel of the row above.
  const sides = new Uint16Array(width);
  let largest = 0;
  for (let start = 0; start < levels.length; start += width) {
    let diagonal = 0;
    let left = 0;
    for (let x = 0; x < width; x++) {
      const level = levels[start + x]!;
      const above = sides[x]!;
      left = (level & ~SNOW) >= least && level !== NO_RADAR ? Math.min(left, above, diagonal) + 1 : 0;
      sides[x] = left;
      diagonal = above;
      if (left > largest) largest = left;
    }
  }
  return largest;
}

/** Whether a picture holds a solid block of extreme rain, as a faulty radar draws. */
export function hasFalseRain(levels: Uint8Array, { width, pixelKm }: { width: number; pixelKm: number }): boolean {
  for (const { dbz, sideKm } of IMPOSSIBLE) {
    const side = largestBlock(levels, width, dbz);
    if (side >= Math.max(sideKm / pixelKm, LEAST_BLOCK_PIXELS)) return true;
    // Stronger echoes make no larger block.
    if (side < LEAST_BLOCK_PIXELS) break;
  }
  return false;
}
