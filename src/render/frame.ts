import { channels } from './colour/colour.ts';
import type { Canvas } from './overlay/figure.ts';

/** A picture as the viewer sees it: sRGB bytes, three a pixel, row by row from the top left. */
export interface Frame {
  width: number;
  height: number;
  rgb: Uint8Array;
}

export function blackFrame(width: number, height: number): Frame {
  return { width, height, rgb: new Uint8Array(width * height * 3) };
}

export const colourAt = (rgb: Uint8Array, at: number) => (rgb[at]! << 16) | (rgb[at + 1]! << 8) | rgb[at + 2]!;

/** Four pixels are written as three 32-bit words, which is quicker than twelve bytes. */
export function writeFrame({ pixels }: Canvas, { rgb }: Frame): void {
  const view = new DataView(rgb.buffer);
  let pixel = 0;
  for (; pixel + 4 <= pixels.length; pixel += 4) {
    const second = pixels[pixel + 1]!;
    const third = pixels[pixel + 2]!;
    view.setUint32(3 * pixel, (pixels[pixel]! << 8) | (second >> 16));
    view.setUint32(3 * pixel + 4, (second << 16) | (third >> 8));
    view.setUint32(3 * pixel + 8, (third << 24) | pixels[pixel + 3]!);
  }
  for (; pixel < pixels.length; pixel++) rgb.set(channels(pixels[pixel]!), 3 * pixel);
}
