import { UserError } from '../base/errors.ts';

export interface Size {
  width: number;
  height: number;
}

export const writtenSize = ({ width, height }: Size) => `${width}x${height}`;

export const isSameSize = (a: Size, b: Size) => a.width === b.width && a.height === b.height;

export const SIZE_WITHOUT_LEDS = { width: 64, height: 64 };
export const LONGEST_SIDE = 512;
export const MOST_PIXELS = 65_536;

export function isPanelSize({ width, height }: Size): boolean {
  const isSide = (side: number) => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE;
  return isSide(width) && isSide(height) && width * height <= MOST_PIXELS;
}

export function checkPanelSize(size: Size): void {
  if (isPanelSize(size)) return;
  throw new UserError(
    `The size ${size.width}x${size.height} is outside the limits: 1 to ${LONGEST_SIDE} pixels a side, and 65,536 in all.`,
    'Give the width and height of the picture in pixels, such as 64x32.',
  );
}
