import { blur } from '../maths/blur.ts';
import { knownHeights, type PixelGrid } from './pixel-grid.ts';

/**
 * What is known of the ground at a place, which the weather may follow. In order: the height in km, the share of sea
 * close by, the same more widely, the root of the height (for what changes fastest near sea level), and the height
 * above the ground close by and more widely (ridges are windy, hollows are cold at night).
 */
export const FEATURE_COUNT = 6;
export const HEIGHT = 0;
export const COAST = 1;

/** Beside ground this high, an unlit pixel is more likely another country than the sea. */
const LOWLAND_KM = 0.15;
/** With fewer heights than this, guessing the others does more harm than ignoring them all. */
const LEAST_KNOWN_SHARE = 0.15;

export interface Terrain {
  /** `FEATURE_COUNT` numbers for each lit pixel. */
  features: Float32Array;
  /** The standard deviation of each feature over the lit pixels. */
  spreads: number[];
  /** 1 for each lit pixel whose height is a poor guess, while others are known. */
  guessed: Uint8Array;
  /** Writes the features of a place in the nth lit pixel, at its own height if that is known, to row `row`. */
  describe(into: Float32Array, row: number, n: number, metres: number): void;
}

/** `metres` has a height for each pixel of the region, NaN where it is unknown. `spacing` is the samples', in pixels. */
export function terrainOf(grid: PixelGrid, metres: Float32Array, spacing: number): Terrain {
  const { region, pixels } = grid;
  const { lit } = region;
  const hasHeights = knownHeights(grid) > LEAST_KNOWN_SHARE * pixels.length;
  const heights = metres.map((height, pixel) => (lit[pixel] ? (hasHeights ? height / 1000 : 0) : Number.NaN));
  const guessed = new Uint8Array(pixels.length);
  if (hasHeights) guessMissingHeights(grid, heights, guessed);

  const wideRadius = Math.max(Math.round(spacing), 2);
  const closeGround = blur(region, heights, 1);
  const wideGround = blur(region, heights, wideRadius);
  const sea = new Float32Array(lit.length);
  for (let pixel = 0; pixel < lit.length; pixel++) {
    const ground = Number.isNaN(closeGround[pixel]) ? wideGround[pixel]! : closeGround[pixel]!;
    // Terrain models give the sea a height of exactly nothing.
    sea[pixel] = lit[pixel] ? Number(metres[pixel] === 0) : Math.exp(-Math.max(ground, 0) / LOWLAND_KM);
  }
  const closeSea = blur(region, sea, 1);
  const wideSea = blur(region, sea, wideRadius);

  const describe: Terrain['describe'] = (into, row, n, ownMetres) => {
    const pixel = pixels[n]!;
    const height = hasHeights && !Number.isNaN(ownMetres) ? ownMetres / 1000 : heights[pixel]!;
    const at = row * FEATURE_COUNT;
    into[at + HEIGHT] = height;
    into[at + COAST] = 0.7 * closeSea[pixel]! + 0.3 * sea[pixel]!;
    into[at + 2] = wideSea[pixel]!;
    into[at + 3] = Math.sqrt(Math.max(height, 0));
    into[at + 4] = height - closeGround[pixel]!;
    into[at + 5] = height - wideGround[pixel]!;
  };
  const features = new Float32Array(pixels.length * FEATURE_COUNT);
  for (let n = 0; n < pixels.length; n++) describe(features, n, n, Number.NaN);
  const spreads = Array.from({ length: FEATURE_COUNT }, (_, feature) => spreadOf(features, feature));
  return { features, spreads, guessed, describe };
}

/** Gives each lit pixel without a height the mean of the nearest that have one, looking ever farther. */
function guessMissingHeights({ region, pixels }: PixelGrid, heights: Float32Array, guessed: Uint8Array): void {
  if (!pixels.some((pixel) => Number.isNaN(heights[pixel]))) return;
  const known = heights.slice();
  const closeBy = blur(region, region.elevation, 1);
  for (let radius = 1; pixels.some((pixel) => Number.isNaN(heights[pixel])); radius *= 2) {
    const around = blur(region, known, radius);
    for (let n = 0; n < pixels.length; n++) {
      if (!Number.isNaN(heights[pixels[n]!])) continue;
      heights[pixels[n]!] = around[pixels[n]!]!;
      guessed[n] = Number(Number.isNaN(closeBy[pixels[n]!]));
    }
  }
}

function spreadOf(features: Float32Array, feature: number): number {
  const count = features.length / FEATURE_COUNT;
  let sum = 0;
  let squares = 0;
  for (let at = feature; at < features.length; at += FEATURE_COUNT) {
    sum += features[at]!;
    squares += features[at]! ** 2;
  }
  // The floor keeps a flat or landlocked region from magnifying its rounding noise.
  return Math.sqrt(Math.max(squares / count - (sum / count) ** 2, 0.01 ** 2));
}
