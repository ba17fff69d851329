import { UserError } from '../../base/errors.ts';
import { isSameSize, type Size, writtenSize } from '../../region/panel-size.ts';
import type { Box, OutputContext } from '../driver.ts';
import { Misfit } from '../misfit.ts';
import type { PlacementSettings } from '../settings/led-keys.ts';

/** In `Layout.pixels`, an LED that stays dark. */
export const UNUSED = -1;

/** How a picture lies on a device, whose size this has. */
export interface Layout extends Size {
  /** For each LED, in the order in which the device takes them, the index of its pixel in the picture. */
  pixels: Int32Array;
  /** The part of the picture that a grid of LEDs shows. */
  box?: Box;
}

export interface Hardware {
  name: string;
  /** The sizes that it comes in, before rotation. Without any, it takes every size. */
  sizes?: Size[] | undefined;
}

type Picture = Pick<OutputContext, 'size' | 'regionName'>;
type Placement = PlacementSettings & { serpentine?: boolean };

const turned = ({ width, height }: Size): Size => ({ width: height, height: width });

/** The `size` setting, as a list of the sizes that fit. */
export function declaredSizes(size: string | undefined): Size[] {
  const [width, height] = size?.match(/\d+/g)?.map(Number) ?? [];
  return width && height ? [{ width, height }] : [];
}

/** The part of the picture to show, which has one of the `wanted` sizes if there are any. */
function chooseBox({ crop }: Placement, { size, regionName }: Picture, name: string, wanted: Size[]): Box {
  const { x = 0, y = 0 } = crop ?? {};
  const only = crop && wanted.length === 1 ? wanted[0] : undefined;
  const width = crop?.width ?? only?.width ?? Math.max(size.width - x, 1);
  const height = crop?.height ?? only?.height ?? Math.max(size.height - y, 1);
  const box = { x, y, width, height };
  if (wanted.length > 0 && !wanted.some((each) => isSameSize(each, box))) {
    const cause = `${name} shows ${wanted.map(writtenSize).join(' or ')} pixels, but`;
    if (crop)
      throw new UserError(`${cause} its crop is ${writtenSize(box)}.`, "Set the crop's width and height to match.");
    const turn = wanted.some((each) => isSameSize(turned(each), box)) ? 'Change its `rotate` by 90, or make' : 'Make';
    throw new Misfit(
      `${cause} the region "${regionName}" is ${writtenSize(box)}.`,
      `${turn} the region again at that size`,
      { output: name, regionName, fittingSize: wanted[0]! },
    );
  }
  const needed = { width: Math.max(x + width, size.width), height: Math.max(y + height, size.height) };
  if (isSameSize(needed, size)) return box;
  throw new Misfit(
    `The crop of ${name}, ${writtenSize(box)} from ${x},${y}, reaches outside the ${writtenSize(size)} region "${regionName}".`,
    'Move the crop, or make the region again at a larger size',
    { output: name, regionName, fittingSize: needed },
  );
}

/** Where in `box` the LED at a column and row of the device looks, when the picture is turned clockwise. */
function unrotate(column: number, row: number, { width, height }: Size, rotate: number): [x: number, y: number] {
  if (rotate === 90) return [row, height - 1 - column];
  if (rotate === 180) return [width - 1 - column, height - 1 - row];
  if (rotate === 270) return [width - 1 - row, column];
  return [column, row];
}

/** Crops, flips, rotates and snakes the picture onto a grid of LEDs, or refuses a size that does not fit. */
export function gridLayout(placement: Placement, picture: Picture, { name, sizes = [] }: Hardware): Layout {
  const { rotate, flipX, flipY, serpentine } = placement;
  const turn = (size: Size) => (rotate % 180 === 0 ? size : turned(size));
  const box = chooseBox(placement, picture, name, sizes.map(turn));
  const { width, height } = turn(box);
  const pixels = Int32Array.from({ length: width * height }, (_, led) => {
    const row = Math.floor(led / width);
    const column = serpentine && row % 2 === 1 ? width - 1 - (led % width) : led % width;
    const [x, y] = unrotate(column, row, box, rotate);
    return (box.y + (flipY ? box.height - 1 - y : y)) * picture.size.width + box.x + (flipX ? box.width - 1 - x : x);
  });
  return { width, height, pixels, box };
}

/** Writes the picture's colours into `into`, three bytes an LED, and returns it. */
export function arrange({ pixels }: Layout, rgb: Uint8Array, into: Uint8Array, rgbOrder = 'RGB'): Uint8Array {
  const [first, second, third] = Array.from(rgbOrder, (letter) => 'RGB'.indexOf(letter));
  for (let led = 0, at = 0; led < pixels.length; led++, at += 3) {
    const from = pixels[led]! * 3;
    if (from < 0) {
      into.fill(0, at, at + 3);
      continue;
    }
    into[at] = rgb[from + first!]!;
    into[at + 1] = rgb[from + second!]!;
    into[at + 2] = rgb[from + third!]!;
  }
  return into;
}

/** As `arrange`, with one byte an LED: the strongest of its pixel's colours, so that no lit pixel is lost. */
export function arrangeMonochrome({ pixels }: Layout, rgb: Uint8Array, into: Uint8Array): Uint8Array {
  for (let led = 0; led < pixels.length; led++) {
    const from = pixels[led]! * 3;
    into[led] = from < 0 ? 0 : Math.max(rgb[from]!, rgb[from + 1]!, rgb[from + 2]!);
  }
  return into;
}
