import { channels } from '../../render/colour/colour.ts';

/** Gives the style and the character of a cell whose upper and lower halves have these 0xRRGGBB colours. */
export type Palette = (upper: number, lower: number) => [style: string, character: string];

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const SHADES = ' ░▒▓█';

/** The nearest of the 6x6x6 cube and the 24 greys. Only black becomes black. */
function nearestOf256(colour: number): number {
  if (colour === 0) return 16;
  const wanted = channels(colour);
  const error = (level: (channel: number) => number) => wanted.reduce((sum, c, i) => sum + (c - level(i)) ** 2, 0);
  const steps = wanted.map((channel) => (channel < 48 ? 0 : Math.max(Math.round((channel - 55) / 40), 1)));
  const cube = steps.reduce((index, step) => index * 6 + step, 0);
  const mean = wanted.reduce((sum, channel) => sum + channel, 0) / 3;
  const grey = Math.min(Math.max(Math.round((mean - 8) / 10), 0), 23);
  return cube > 0 && error((i) => CUBE_LEVELS[steps[i]!]!) <= error(() => 8 + 10 * grey) ? 16 + cube : 232 + grey;
}

function halfBlocks(code: (colour: number) => string): Palette {
  // A plain cell is a space, because many fonts leave a hairline around a block.
  return (upper, lower) =>
    upper === lower ? [`\x1b[48;${code(lower)}m`, ' '] : [`\x1b[38;${code(upper)};48;${code(lower)}m`, '▀'];
}

const shades: Palette = (upper, lower) => {
  const strength = Math.max(...channels(upper), ...channels(lower));
  return ['', SHADES[Math.ceil((strength / 255) * (SHADES.length - 1))]!];
};

/** Node's guess at the bits of colour, which overlooks COLORTERM in tmux and in many terminals. */
export function colourDepth(guess: number, { COLORTERM, NO_COLOR }: NodeJS.ProcessEnv): number {
  return !NO_COLOR && (COLORTERM === 'truecolor' || COLORTERM === '24bit') ? 24 : guess;
}

/** For a colour depth in bits. Terminals that claim 16 colours understand the codes for 256. */
export function paletteFor(depth: number): Palette {
  if (depth >= 24) return halfBlocks((colour) => `2;${colour >> 16};${(colour >> 8) & 0xff};${colour & 0xff}`);
  return depth > 1 ? halfBlocks((colour) => `5;${nearestOf256(colour)}`) : shades;
}
