import { resolve } from 'node:path';
import type { Driver, OutputContext } from './driver.ts';
import { ledDriver } from './led/led-driver.ts';
import { serialLink } from './links/serial.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

const WIDTH = 9;
const HEIGHT = 34;
const MAGIC = [0x32, 0xac];
const SET_BRIGHTNESS = 0x00;
const STAGE_COLUMN = 0x07;
const COMMIT_COLUMNS = 0x08;

/** The LED matrix module of the Framework Laptop 16. */
export function createFramework(settings: SettingsOfKind<'framework'>, context: OutputContext): Promise<Driver> {
  const link = serialLink(resolve(context.homeDir, settings.path));
  // The firmware loses commands that arrive joined, so each is a write of its own.
  const command = (...bytes: number[]) => link.write(Buffer.from([...MAGIC, ...bytes]));
  return ledDriver(settings, context, {
    ...link,
    name: `framework ${settings.path}`,
    sizes: [{ width: WIDTH, height: HEIGHT }],
    monochrome: true,
    async open() {
      await link.open();
      // Commit the empty staging buffer first, or an old picture would flash up at full brightness.
      await command(COMMIT_COLUMNS);
      // The firmware's own dimming rounds faint pixels down to black.
      await command(SET_BRIGHTNESS, 255);
    },
    async send(levels) {
      for (let x = 0; x < WIDTH; x++) {
        await command(STAGE_COLUMN, x, ...Array.from({ length: HEIGHT }, (_, y) => levels[y * WIDTH + x]!));
      }
      await command(COMMIT_COLUMNS);
    },
  });
}
