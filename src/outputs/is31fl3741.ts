import { UserError } from '../base/errors.ts';
import type { Driver, OutputContext } from './driver.ts';
import { ledDriver } from './led/led-driver.ts';
import { i2cLink, type Registers } from './links/i2c.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

const WIDTH = 13;
const HEIGHT = 9;
const CHANNELS = WIDTH * HEIGHT * 3;
const CHANNELS_ON_FIRST_PAGE = 180;
const PAGE = { pwm: 0, scaling: 2, control: 4 };
const REGISTER = { configuration: 0x00, globalCurrent: 0x01, reset: 0x3f, id: 0xfc, page: 0xfd, lock: 0xfe };
const UNLOCK = 0xc5;
const RESET = 0xae;
const SWITCHED_ON = 0x01;
const WIRED_ROWS = [8, 5, 4, 3, 2, 1, 0, 7, 6];

/** The chip's channel for each red, green and blue byte of a frame, as Adafruit's 13x9 board is wired. */
const CHANNEL_OF = Array.from({ length: WIDTH * HEIGHT }, (_, pixel) => {
  const x = pixel % WIDTH;
  const row = WIRED_ROWS[Math.floor(pixel / WIDTH)]!;
  const base = 3 * (x < 10 ? x + 10 * row : x + 80 + 3 * row);
  return (x % 2 === 1 || x === 12 ? [1, 0, 2] : [2, 1, 0]).map((offset) => base + offset);
}).flat();

async function turnTo(chip: Registers, page: number): Promise<void> {
  await chip.write(REGISTER.lock, [UNLOCK]);
  await chip.write(REGISTER.page, [page]);
}

async function writeChannels(chip: Registers, firstPage: number, values: Uint8Array): Promise<void> {
  await turnTo(chip, firstPage);
  await chip.write(0, values.subarray(0, CHANNELS_ON_FIRST_PAGE));
  await turnTo(chip, firstPage + 1);
  await chip.write(0, values.subarray(CHANNELS_ON_FIRST_PAGE));
}

async function setUp(chip: Registers): Promise<void> {
  await turnTo(chip, PAGE.control);
  await chip.write(REGISTER.reset, [RESET]);
  await writeChannels(chip, PAGE.scaling, new Uint8Array(CHANNELS).fill(0xff));
  await turnTo(chip, PAGE.control);
  await chip.write(REGISTER.globalCurrent, [0xff]);
  await chip.write(REGISTER.configuration, [SWITCHED_ON]);
}

async function isSwitchedOn(chip: Registers): Promise<boolean> {
  await turnTo(chip, PAGE.control);
  return ((await chip.read(REGISTER.configuration)) & SWITCHED_ON) !== 0;
}

export function createIs31fl3741(settings: SettingsOfKind<'is31fl3741'>, context: OutputContext): Promise<Driver> {
  const { chip, device } = i2cLink(settings.kind, settings, async ({ read }) => {
    if ((await read(REGISTER.id)) === 2 * settings.address) return;
    throw new UserError('The chip at this address is not an IS31FL3741.', 'Check `kind` and `address`.');
  });
  const pwm = new Uint8Array(CHANNELS);
  return ledDriver(settings, context, {
    ...device,
    sizes: [{ width: WIDTH, height: HEIGHT }],
    async open() {
      await device.open();
      await setUp(chip);
    },
    async send(levels) {
      // After a dip in its power the chip takes frames, but stays dark.
      if (!(await isSwitchedOn(chip))) await setUp(chip);
      for (let at = 0; at < CHANNELS; at++) pwm[CHANNEL_OF[at]!] = levels[at]!;
      await writeChannels(chip, PAGE.pwm, pwm);
    },
  });
}
