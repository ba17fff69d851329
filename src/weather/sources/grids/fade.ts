// Fades one model into another, so that no seam shows.
import { blur } from '../../maths/blur.ts';
import { type Field, factsOf, quantityOf } from '../../model/quantities.ts';
import { countGaps } from './planes.ts';

/** The size of the panel, and where on it each value of a plane lies. */
interface Panel {
  width: number;
  height: number;
  pixels: Uint32Array;
}

/** A model fades out towards its edge over this share of the panel's longer side. */
const FADE_SHARE = 0.12;
const LEVELLING_SHARE = 0.5;
const LEAST_FADE_PIXELS = 4;

/** For each pixel of the panel, about how many pixels away the nearest gap in `plane` is. */
function distancesToGaps({ width, height, pixels }: Panel, plane: Float32Array): Float32Array {
  const distances = new Float32Array(width * height).fill(Infinity);
  for (let n = 0; n < plane.length; n++) if (Number.isNaN(plane[n])) distances[pixels[n]!] = 0;
  // A chamfer transform: one sweep from the top left, and one back.
  for (const way of [1, -1]) {
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const at = way > 0 ? row * width + column : distances.length - 1 - row * width - column;
        const above = at - way * width;
        let least = distances[at]!;
        if (column > 0) least = Math.min(least, distances[at - way]! + 1);
        if (row > 0) least = Math.min(least, distances[above]! + 1);
        if (row > 0 && column > 0) least = Math.min(least, distances[above - way]! + Math.SQRT2);
        if (row > 0 && column < width - 1) least = Math.min(least, distances[above + way]! + Math.SQRT2);
        distances[at] = least;
      }
    }
  }
  return distances;
}

/** From 0 at a gap to 1 at `reach` pixels from it, with no corner at either end. */
function ease(distance: number, reach: number): number {
  const inwards = Math.min(distance / reach, 1);
  return inwards * inwards * (3 - 2 * inwards);
}

const reachOf = ({ width, height }: Panel, share: number) =>
  Math.max(share * Math.max(width, height), LEAST_FADE_PIXELS);

/** Where one model is warmer or windier all over, a short fade would show as a ridge. This spreads that difference wide. */
function levelled(panel: Panel, field: Field, top: Float32Array, below: Float32Array, distances: Float32Array) {
  const { pixels } = panel;
  const differences = new Float32Array(distances.length).fill(Number.NaN);
  for (let n = 0; n < top.length; n++) differences[pixels[n]!] = below[n]! - top[n]!;
  const offsets = blur(panel, differences, Math.round(reachOf(panel, FADE_SHARE)));
  const reach = reachOf(panel, LEVELLING_SHARE);
  const [least, most] = quantityOf(field) === 'windDirection' ? [-Infinity, Infinity] : factsOf(field).range;
  return top.map((value, n) => {
    const offset = (offsets[pixels[n]!]! || 0) * (1 - ease(distances[pixels[n]!]!, reach));
    return Math.min(Math.max(value + offset, least), most);
  });
}

/** `top` over `below`, at `strength` from 0 to 1, and fading towards its own gaps. */
export function fadeOver(panel: Panel, field: Field, top: Float32Array, below: Float32Array, strength: number) {
  const distances = countGaps(top) > 0 ? distancesToGaps(panel, top) : undefined;
  // Rain and cloud come in patches, and an offset would spread them over dry ground and clear sky.
  const { pattern, isCategory } = factsOf(field);
  const isEven = pattern !== 'sky';
  const upper = distances && isEven ? levelled(panel, field, top, below, distances) : top;
  const reach = reachOf(panel, FADE_SHARE);
  return upper.map((value, n) => {
    if (Number.isNaN(value)) return below[n]!;
    const share = distances ? strength * ease(distances[panel.pixels[n]!]!, reach) : strength;
    // The stronger model names the kind, unless it has nothing falling.
    if (isCategory) return below[n]! > 0 && (share < 0.5 || value <= 0) ? below[n]! : value;
    return Number.isNaN(below[n]) ? value : below[n]! + (value - below[n]!) * share;
  });
}
