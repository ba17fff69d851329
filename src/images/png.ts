import { PNG } from 'pngjs';
import type { Frame } from '../render/frame.ts';
import { enlarge, type ImageOptions } from './enlarge.ts';

const RGB = 2;
const FILTER_NONE = 0;

/** An 8-bit RGB PNG. At a scale of 1 its pixels are the frame's. */
export function encodePng(frame: Frame, options: ImageOptions = {}): Uint8Array {
  const { width, height, rgb } = enlarge(frame, options);
  const image = { width, height, data: Buffer.from(rgb.buffer, rgb.byteOffset, rgb.length) } as PNG;
  // Enlarged LEDs repeat exactly, which plain deflate packs better than the library's filters and run lengths.
  return PNG.sync.write(image, {
    colorType: RGB,
    inputColorType: RGB,
    inputHasAlpha: false,
    filterType: FILTER_NONE,
    deflateStrategy: 0,
    deflateLevel: 6,
  });
}
