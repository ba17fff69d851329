import { resolve } from 'node:path';
import type { Driver, OutputContext } from './driver.ts';
import { ledDriver } from './led/led-driver.ts';
import { serialLink } from './links/serial.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

const HEADER = Buffer.from('multiverse:data');
const BOARDS = {
  galactic: { width: 53, height: 11 },
  cosmic: { width: 32, height: 32 },
  stellar: { width: 16, height: 16 },
};

/** Four bytes a pixel: blue, green, red and one unused. */
function packet(levels: Uint8Array): Buffer {
  const bytes = Buffer.alloc(HEADER.length + (levels.length / 3) * 4);
  for (let from = 0, to = HEADER.copy(bytes); from < levels.length; from += 3, to += 4) {
    bytes[to] = levels[from + 2]!;
    bytes[to + 1] = levels[from + 1]!;
    bytes[to + 2] = levels[from]!;
  }
  return bytes;
}

/** Pimoroni's Unicorn panels, running the Multiverse firmware. */
export function createMultiverse(settings: SettingsOfKind<'multiverse'>, context: OutputContext): Promise<Driver> {
  const link = serialLink(resolve(context.homeDir, settings.path));
  return ledDriver(settings, context, {
    ...link,
    name: `multiverse ${settings.path}`,
    sizes: settings.board ? [BOARDS[settings.board]] : Object.values(BOARDS),
    // The firmware halves each level, and its gamma table is black below 3.
    faintest: 6,
    send: (levels) => link.write(packet(levels)),
  });
}
