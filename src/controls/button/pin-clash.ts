import { UserError } from '../../base/errors.ts';
import { panelPins } from '../../outputs/hub75/pins.ts';
import type { OutputSettings } from '../../outputs/settings/outputs.ts';
import { type Board, readBoard } from '../../system/board.ts';
import type { ButtonSettings } from './settings.ts';

const I2C_PINS = [2, 3];
/** The LEDs hang on GPIO 10 alone, but the kernel takes the whole bus. */
const SPI_PINS = [7, 8, 9, 10, 11];
/** Those with no second job (I2C, serial, SPI) come first. */
const BUTTON_PINS = [19, 25, 26, 16, 21, 20, 13, 12, 6, 5, 18, 7, 8, 9, 10, 11, 24, 15, 14, 2, 3];

/** The header pins that an output takes, and its name for messages. */
export function pinsOf(output: OutputSettings, board: Board): { owner: string; pins: number[] } {
  if (output.kind.startsWith('is31fl')) return { owner: `the I2C bus of the ${output.kind} output`, pins: I2C_PINS };
  if (output.kind === 'ws2812') return { owner: 'the SPI bus of the ws2812 output', pins: SPI_PINS };
  if (output.kind !== 'hub75') return { owner: output.kind, pins: [] };
  return { owner: `the hub75 panel's ${output.mapping} mapping`, pins: panelPins(output, board) };
}

/** Throws when the button is on a pin that an output uses. */
export function refusePinClash({ gpio }: ButtonSettings, outputs: OutputSettings[], board = readBoard()): void {
  const claims = outputs.map((output) => pinsOf(output, board));
  const clash = claims.find(({ pins }) => pins.includes(gpio));
  if (!clash) return;
  const free = BUTTON_PINS.filter((pin) => !claims.some(({ pins }) => pins.includes(pin))).slice(0, 3);
  throw new UserError(
    `button.gpio is ${gpio}, but GPIO ${gpio} is used by ${clash.owner}.`,
    free.length > 0
      ? `Wire the button to a free pin (GPIO ${free.join(', ')}), and set button.gpio to match.`
      : 'No pin is left: remove the button from the settings, or use an Adafruit bonnet or fewer parallel chains.',
  );
}
