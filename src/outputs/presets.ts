// The settings of the commonest LEDs, which the page and the installer both offer.
import { type Size, writtenSize } from '../region/panel-size.ts';

/** By the words of `install.sh --leds`. */
export const HUB75_BOARDS = {
  bonnet: { title: 'Adafruit bonnet or HAT', mapping: 'adafruit-hat' },
  'bonnet-pwm': { title: 'The same, with pads 4 and 18 joined', mapping: 'adafruit-hat-pwm' },
  hub75: { title: 'Straight to the header, or Active-3', mapping: 'regular' },
} as const;

export const HUB75_PANELS: (Size & { chain?: number })[] = [
  { width: 64, height: 32 },
  { width: 64, height: 64 },
  { width: 32, height: 32 },
  { width: 32, height: 16 },
  { width: 128, height: 64 },
  { width: 64, height: 32, chain: 2 },
  { width: 64, height: 64, chain: 2 },
];

/** What even a small supply gives. A 16x16 matrix at full white would draw 15 A. */
export const SAFE_MILLIAMPS = 800;

/** A panel's rows always run along its longer side, so one that is taller than wide has been turned. */
export function hub75Preset(board: keyof typeof HUB75_BOARDS, { width, height, chain }: (typeof HUB75_PANELS)[number]) {
  const shape = height > width ? { rows: width, cols: height, rotate: 90 } : { rows: height, cols: width };
  return { kind: 'hub75', mapping: HUB75_BOARDS[board].mapping, ...shape, ...(chain && { chain }) };
}

/** A size that is not known is left out, so that the LEDs take a map of any size. */
const sizeKey = (size: Size | null | undefined) => size && { size: writtenSize(size) };

export const wledPreset = (host: string, size?: Size | null) => ({ kind: 'wled', host, ...sizeKey(size) });

/** Nearly every ready-made matrix is wired in a zigzag. */
export const ws2812Preset = (size?: Size) => ({
  kind: 'ws2812',
  ...sizeKey(size),
  serpentine: true,
  maxMilliamps: SAFE_MILLIAMPS,
});
