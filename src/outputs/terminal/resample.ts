import type { Frame } from '../../render/frame.ts';
import type { Size } from '../driver.ts';

/** How much of source pixel `index` lies between `from` and `to`. */
const overlap = (index: number, from: number, to: number) => Math.min(index + 1, to) - Math.max(index, from);

/** Each pixel is the mean of what it covers, so no island is lost. */
function average({ width, height, rgb }: Frame, size: Size): Int32Array {
  const colours = new Int32Array(size.width * size.height);
  const area = (width / size.width) * (height / size.height);
  for (let at = 0; at < colours.length; at++) {
    const column = at % size.width;
    const row = Math.floor(at / size.width);
    const left = (column * width) / size.width;
    const right = ((column + 1) * width) / size.width;
    const top = (row * height) / size.height;
    const bottom = ((row + 1) * height) / size.height;
    let red = 0;
    let green = 0;
    let blue = 0;
    for (let y = Math.floor(top); y < bottom; y++) {
      for (let x = Math.floor(left); x < right; x++) {
        const share = (overlap(x, left, right) * overlap(y, top, bottom)) / area;
        const from = (y * width + x) * 3;
        red += rgb[from]! * share;
        green += rgb[from + 1]! * share;
        blue += rgb[from + 2]! * share;
      }
    }
    colours[at] = (Math.round(red) << 16) | (Math.round(green) << 8) | Math.round(blue);
  }
  return colours;
}

/** Each pixel becomes a square of `scale` by `scale`. */
function enlarge({ width, rgb }: Frame, size: Size, scale: number): Int32Array {
  const colours = new Int32Array(size.width * size.height);
  for (let y = 0, at = 0; y < size.height; y++) {
    for (let x = 0, from = Math.floor(y / scale) * width * 3; x < width; x++, from += 3) {
      const colour = (rgb[from]! << 16) | (rgb[from + 1]! << 8) | rgb[from + 2]!;
      for (let copy = 0; copy < scale; copy++) colours[at++] = colour;
    }
  }
  return colours;
}

/** The frame at another size, each pixel as 0xRRGGBB. */
export function resample(frame: Frame, size: Size): Int32Array {
  const scale = size.width / frame.width;
  const isMultiple = Number.isInteger(scale) && size.height === scale * frame.height;
  return isMultiple ? enlarge(frame, size, scale) : average(frame, size);
}
