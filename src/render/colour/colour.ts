import { clamp } from '../../base/numbers.ts';

/** An sRGB colour as 0xRRGGBB. */
export type Colour = number;

export const BLACK: Colour = 0x000000;
export const WHITE: Colour = 0xffffff;

const byteOf = (channel: number) => clamp(Math.round(channel), 0, 255);

export function rgb(red: number, green: number, blue: number): Colour {
  return (byteOf(red) << 16) | (byteOf(green) << 8) | byteOf(blue);
}

export function channels(colour: Colour): [red: number, green: number, blue: number] {
  return [colour >> 16, (colour >> 8) & 255, colour & 255];
}

/** Reads `#rgb`, `#rrggbb` and `rgb(r, g, b)`, the forms that users and d3 give. */
export function parseColour(text: string): Colour {
  if (text[0] === '#') return Number.parseInt(text.length === 4 ? text.replace(/#?(\w)/g, '$1$1') : text.slice(1), 16);
  const [red = 0, green = 0, blue = 0] = text.slice(4, -1).split(',').map(Number);
  return rgb(red, green, blue);
}

export function cssColour(colour: Colour): string {
  return `#${colour.toString(16).padStart(6, '0')}`;
}

/** `from` at a share of 0, `to` at 1. */
export function mix(from: Colour, to: Colour, share: number): Colour {
  const rest = 1 - share;
  const red = (from >> 16) * rest + (to >> 16) * share + 0.5;
  const green = ((from >> 8) & 255) * rest + ((to >> 8) & 255) * share + 0.5;
  const blue = (from & 255) * rest + (to & 255) * share + 0.5;
  return (red << 16) | (green << 8) | blue;
}

export function scaled(colour: Colour, gain: number): Colour {
  return rgb((colour >> 16) * gain, ((colour >> 8) & 255) * gain, (colour & 255) * gain);
}

/** The strongest channel, 0 to 255. */
export function peak(colour: Colour): number {
  return Math.max(colour >> 16, (colour >> 8) & 255, colour & 255);
}

/** Roughly how light a colour looks, 0 to 255. */
export function luma(colour: Colour): number {
  return 0.3 * (colour >> 16) + 0.59 * ((colour >> 8) & 255) + 0.11 * (colour & 255);
}
