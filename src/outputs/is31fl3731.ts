import type { Driver, OutputContext } from './driver.ts';
import { ledDriver } from './led/led-driver.ts';
import { i2cLink } from './links/i2c.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

const CHANNELS = 144;
const BANK = { firstFrame: 0x00, control: 0x0b };
const REGISTER = { enable: 0x00, mode: 0x00, running: 0x0a, bank: 0xfd };
const PICTURE_MODE = 0;
/** A frame's registers are an enable bit and a blink bit for each LED, and then its level. */
const BIT_BYTES = CHANNELS / 8;
const FIRST_LEVEL = CHANNELS / 4;

const BOARDS = {
  breakout: { width: 16, height: 9, channelAt: (x: number, y: number) => x + 16 * y },
  'charlie-bonnet': {
    width: 16,
    height: 8,
    channelAt: (x: number, y: number) => (x < 8 ? 16 * (x + 1) + 7 - y : 16 * (x - 6) - y - 1),
  },
  'scroll-phat-hd': {
    width: 17,
    height: 7,
    channelAt: (x: number, y: number) => (x <= 8 ? 16 * (8 - x) + 6 - y : 16 * (x - 8) + y - 8),
  },
};

export function createIs31fl3731(settings: SettingsOfKind<'is31fl3731'>, context: OutputContext): Promise<Driver> {
  // The chip has no register that names it, so any answer must do.
  const { chip, device } = i2cLink(settings.kind, settings, ({ read }) => read(REGISTER.mode));
  const { width, height, channelAt } = BOARDS[settings.board];
  const registers = new Uint8Array(FIRST_LEVEL + CHANNELS).fill(0xff, 0, BIT_BYTES);
  return ledDriver(settings, context, {
    ...device,
    sizes: [{ width, height }],
    monochrome: true,
    // The set-up is so short that it goes with every frame, which also revives a chip after a dip in its power.
    async send(levels) {
      levels.forEach((level, at) => {
        registers[FIRST_LEVEL + channelAt(at % width, Math.floor(at / width))] = level;
      });
      await chip.write(REGISTER.bank, [BANK.firstFrame]);
      await chip.write(REGISTER.enable, registers);
      await chip.write(REGISTER.bank, [BANK.control]);
      await chip.write(REGISTER.mode, [PICTURE_MODE, BANK.firstFrame]);
      await chip.write(REGISTER.running, [1]);
    },
  });
}
