import { boundsOf, type Ring } from './outline.ts';
import type { Size } from './panel-size.ts';

/** The columns `left` to `right` and rows `top` to `bottom`, ends excluded, whose centres a ring's bounds hold. */
interface PixelSpan {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** The first pixel whose centre is at or past `position`. */
function firstPixel(position: number, count: number): number {
  return Math.min(Math.max(Math.ceil(position - 0.5), 0), count);
}

function spanOf(ring: Ring, { width, height }: Size): PixelSpan {
  const { minX, minY, maxX, maxY } = boundsOf(ring);
  return {
    left: firstPixel(minX, width),
    right: firstPixel(maxX, width),
    top: firstPixel(minY, height),
    bottom: firstPixel(maxY, height),
  };
}

/**
 * Sets the pixels of `target` whose centres are inside the ring to `value`, by the even-odd rule.
 * Each edge flips the first pixel to its right in every row that it crosses, and a sweep fills in between:
 *
 *     edges   . ./. . .\. .
 *     flips   0 0 1 0 0 1 0
 *     inside  0 0 1 1 1 0 0
 *
 * `flips` is all zero before and after.
 */
function fillRing(ring: Ring, span: PixelSpan, width: number, flips: Uint8Array, target: Uint8Array, value: number) {
  const { left, right, top, bottom } = span;
  if (left >= right || top >= bottom) return;
  for (let i = 0, last = ring.length - 2; i < ring.length; last = i, i += 2) {
    // Always from the upper end, so that neighbours which share an edge round it alike and leave no gap.
    const upper = ring[i + 1]! < ring[last + 1]! ? i : last;
    const lower = i + last - upper;
    const y = ring[upper + 1]!;
    const end = firstPixel(ring[lower + 1]!, bottom);
    for (let row = firstPixel(y, bottom); row < end; row++) {
      const x = ring[upper]! + ((row + 0.5 - y) / (ring[lower + 1]! - y)) * (ring[lower]! - ring[upper]!);
      const column = Math.max(firstPixel(x, right), left);
      if (column < right) flips[row * width + column]! ^= 1;
    }
  }
  for (let row = top; row < bottom; row++) {
    let isInside = 0;
    for (let pixel = row * width + left; pixel < row * width + right; pixel++) {
      isInside ^= flips[pixel]!;
      flips[pixel] = 0;
      if (isInside) target[pixel] = value;
    }
  }
}

/** Moves the span's set pixels from `layer` to `lit`, and says whether there were any. */
function mergeLayer(
  layer: Uint8Array,
  lit: Uint8Array,
  { left, right, top, bottom }: PixelSpan,
  width: number,
): boolean {
  let found = 0;
  for (let row = top; row < bottom; row++) {
    for (let pixel = row * width + left; pixel < row * width + right; pixel++) {
      found |= layer[pixel]!;
      lit[pixel]! |= layer[pixel]!;
      layer[pixel] = 0;
    }
  }
  return found === 1;
}

/** The pixel under the ring's first vertex, or -1 when that is off the panel. */
function pixelUnder(ring: Ring, { width, height }: Size): number {
  const x = Math.floor(ring[0]!);
  const y = Math.floor(ring[1]!);
  return x >= 0 && x < width && y >= 0 && y < height ? y * width + x : -1;
}

export interface Mask {
  /** 1 for each pixel whose centre is inside any polygon. */
  lit: Uint8Array;
  /** The dark pixels under polygons that hold no pixel's centre. */
  islets: number[];
  /** For each polygon, whether it holds a pixel's centre. */
  shows: boolean[];
}

/** The polygons are in pixels from the top left corner, each as its outer ring and then its holes. */
export function scanMask(polygons: Ring[][], size: Size): Mask {
  const blank = () => new Uint8Array(size.width * size.height);
  const lit = blank();
  const layer = blank();
  const flips = blank();
  const islets = new Set<number>();
  const shows: boolean[] = [];
  for (const rings of polygons) {
    const span = spanOf(rings[0]!, size);
    fillRing(rings[0]!, span, size.width, flips, layer, 1);
    for (let i = 1; i < rings.length; i++) fillRing(rings[i]!, spanOf(rings[i]!, size), size.width, flips, layer, 0);
    shows.push(mergeLayer(layer, lit, span, size.width));
    if (!shows.at(-1)) islets.add(pixelUnder(rings[0]!, size));
  }
  return { lit, islets: [...islets].filter((pixel) => lit[pixel] === 0), shows };
}
