import { blackFrame, type Frame } from '../render/frame.ts';
import type { Box, Size } from './driver.ts';

type Colour = [red: number, green: number, blue: number];
/** The colour at a pixel of one part of the pattern, counted from that part's top left. */
type Part = (x: number, y: number, size: Size) => Colour;

const BLACK: Colour = [0, 0, 0];
const WHITE: Colour = [255, 255, 255];
const BARS: Colour[] = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
];
/** No turn or flip of an F looks like another. */
const LETTER = ['###', '#..', '##.', '#..', '#..'];
const RAMP_STEPS = 8;

/** Which of `count` equal bands along the longer side a pixel is in. */
const band = (x: number, y: number, { width, height }: Size, count: number) =>
  Math.floor(count * (width >= height ? x / width : y / height));

const letter: Part = (x, y, { width, height }) => {
  const scale = Math.max(Math.floor(Math.min(width / 3, height / 5)), 1);
  return LETTER[Math.floor(y / scale)]?.[Math.floor(x / scale)] === '#' ? WHITE : BLACK;
};

const bars: Part = (x, y, size) => BARS[band(x, y, size, BARS.length)]!;

const ramp: Part = (x, y, size) => {
  const steps = Math.min(RAMP_STEPS, Math.max(size.width, size.height));
  const grey = Math.round((255 * (band(x, y, size, steps) + 1)) / steps);
  return [grey, grey, grey];
};

function paint({ width, height }: Size, colourAt: (x: number, y: number) => Colour): Frame {
  const frame = blackFrame(width, height);
  for (let at = 0; at < width * height; at++) frame.rgb.set(colourAt(at % width, Math.floor(at / width)), at * 3);
  return frame;
}

/** An F, three colour bars and a grey ramp, one after another along the longer side with a dark line between. */
export function testPattern(size: Size): Frame {
  const isWide = size.width >= size.height;
  const length = isWide ? size.width : size.height;
  const gap = length >= 11 ? 1 : 0;
  const starts = [0, 1, 2, 3].map((part) => Math.ceil((part * (length + gap)) / 3));
  return paint(size, (x, y) => {
    const index = starts.findLastIndex((start) => start <= (isWide ? x : y));
    const along = (isWide ? x : y) - starts[index]!;
    const extent = starts[index + 1]! - starts[index]! - gap;
    if (along >= extent) return BLACK;
    const part = [letter, bars, ramp][index]!;
    return isWide ? part(along, y, { ...size, width: extent }) : part(x, along, { ...size, height: extent });
  });
}

/** The pattern in one part of a picture, which is otherwise black. */
export function testPatternWithin(box: Box, { width, height }: Size): Frame {
  const frame = blackFrame(width, height);
  const { rgb } = testPattern(box);
  const rowBytes = 3 * box.width;
  for (let y = 0; y < box.height; y++) {
    frame.rgb.set(rgb.subarray(y * rowBytes, (y + 1) * rowBytes), 3 * ((box.y + y) * width + box.x));
  }
  return frame;
}

/** One step of a line that crosses from left to right, then from top to bottom, and starts again. */
export function sweepPattern(size: Size, step: number): Frame {
  const place = step % (size.width + size.height);
  return paint(size, (x, y) => (x === place || y === place - size.width ? WHITE : BLACK));
}
