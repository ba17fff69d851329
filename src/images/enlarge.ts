import { UserError } from '../base/errors.ts';
import { clamp } from '../base/numbers.ts';
import type { Frame } from '../render/frame.ts';

export interface ImageOptions {
  /** Image pixels a side for each LED. Default: 1. */
  scale?: number;
  /** Whether each LED is a round dot. It takes a scale of at least `LEAST_ROUND_SCALE`. */
  round?: boolean;
}

export const LEAST_ROUND_SCALE = 4;
const LONGEST_SIDE = 4096;
const DOT_DIAMETER = 0.86;

type Size = Pick<Frame, 'width' | 'height'>;

/** Refuses a scale at which a map of this size cannot be drawn. `typed` is the scale as the user gave it. */
export function checkScale({ width, height }: Size, scale: number, typed = String(scale)): void {
  const most = Math.floor(LONGEST_SIDE / Math.max(width, height));
  if (Number.isInteger(scale) && scale >= 1 && scale <= most) return;
  throw new UserError(
    `Cannot draw a ${width}x${height} map at a scale of ${typed}.`,
    `Use a whole number from 1 to ${most}: an image is at most ${LONGEST_SIDE} pixels a side.`,
  );
}

/** How much of each image pixel in one LED's square is lit, 0 to 1, row by row. */
export function ledShape(size: Size, { scale = 1, round }: ImageOptions): Float32Array {
  checkScale(size, scale);
  const middle = (scale - 1) / 2;
  return Float32Array.from({ length: scale * scale }, (_, i) => {
    if (!round || scale < LEAST_ROUND_SCALE) return 1;
    const distance = Math.hypot((i % scale) - middle, Math.floor(i / scale) - middle);
    return clamp((scale * DOT_DIAMETER) / 2 - distance + 0.5);
  });
}

/** An unlit LED in a picture with round dots: just visible, as on a real panel. */
export const UNLIT_GREY = 14;

export function enlarge(frame: Frame, options: ImageOptions): Frame {
  const shape = ledShape(frame, options);
  const { scale = 1 } = options;
  if (scale === 1) return frame;
  const floor = shape[0]! < 1 ? UNLIT_GREY : 0;
  const width = frame.width * scale;
  const height = frame.height * scale;
  const rgb = new Uint8Array(width * height * 3);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const led = (Math.floor(y / scale) * frame.width + Math.floor(x / scale)) * 3;
      const cover = shape[(y % scale) * scale + (x % scale)]!;
      for (let channel = 0; channel < 3; channel++)
        rgb[at++] = Math.max(frame.rgb[led + channel]!, floor) * cover + 0.5;
    }
  }
  return { width, height, rgb };
}
