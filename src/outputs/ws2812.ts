import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { SECOND } from '../base/clock.ts';
import { codeOf, messageOf, UserError } from '../base/errors.ts';
import type { Driver, OutputContext } from './driver.ts';
import { declaredSizes } from './led/layout.ts';
import { chooseLayout, ledDriver } from './led/led-driver.ts';
import { checkDeviceFile } from './links/device-file.ts';
import { loadNativePackage } from './links/native-package.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

const DEVICE = '/dev/spidev0.0';
const BUFFER_SIZE_FILE = '/sys/module/spidev/parameters/bufsiz';

/** At this speed one SPI byte lasts 1.25 µs, which is one bit to the LEDs: a short pulse for 0, a long one for 1. */
const SPEED_HZ = 6_400_000;
const ZERO = 0xc0;
const ONE = 0xf0;
/** 300 µs of low before each frame, which ends the one before. Older LEDs need 80 µs, and newer ones 280. */
const RESET_BYTES = 240;

type Callback = (error: Error | null) => void;

interface SpiDevice {
  transfer(message: { sendBuffer: Buffer; byteLength: number; speedHz: number }[], done: Callback): void;
  close(done: Callback): void;
}

interface SpiPackage {
  openSync(bus: number, device: number): SpiDevice;
}

function encodeLevels(levels: Uint8Array, signal: Buffer): void {
  let at = RESET_BYTES;
  for (const level of levels) {
    for (let bit = 0x80; bit > 0; bit >>= 1) signal[at++] = level & bit ? ONE : ZERO;
  }
}

function smallBufferError(leds: number, needed: number, limit: string): UserError {
  const size = Math.max(65_536, Math.ceil(needed / 4096) * 4096);
  return new UserError(
    `${leds} LEDs need an SPI buffer of ${needed} bytes, but spidev.bufsiz is ${limit}.`,
    `Add spidev.bufsiz=${size} to the end of the line in /boot/firmware/cmdline.txt, and reboot.`,
  );
}

/** WS2812 LEDs on GPIO 10. A pause would end a frame early, so each one must fit a single SPI transfer. */
export async function createWs2812(settings: SettingsOfKind<'ws2812'>, context: OutputContext): Promise<Driver> {
  const hardware = { name: 'ws2812', sizes: declaredSizes(settings.size) };
  const layout = await chooseLayout(settings, context, hardware);
  const leds = layout.pixels.length;
  const signal = Buffer.alloc(RESET_BYTES + leds * 24);
  let spi: SpiDevice | undefined;

  async function checkDevice(): Promise<SpiPackage> {
    const enable = 'Turn SPI on with `sudo raspi-config nonint do_spi 0`, and reboot.';
    await checkDeviceFile(DEVICE, 'spi', new UserError(`There is no ${DEVICE}.`, enable));
    const limit = Number(await readFile(BUFFER_SIZE_FILE, 'utf8').catch(() => Number.POSITIVE_INFINITY));
    if (limit < signal.length) throw smallBufferError(leds, signal.length, String(limit));
    return loadNativePackage<SpiPackage>('spi-device');
  }

  async function send(levels: Uint8Array): Promise<void> {
    encodeLevels(levels, signal);
    try {
      await promisify(spi!.transfer).call(spi, [{ sendBuffer: signal, byteLength: signal.length, speedHz: SPEED_HZ }]);
    } catch (error) {
      if (codeOf(error) === 'EMSGSIZE') throw smallBufferError(leds, signal.length, 'too small');
      throw new UserError(`${DEVICE} did not take the frame (${messageOf(error)}).`, 'Run weathergrid doctor.');
    }
  }

  return ledDriver(settings, context, {
    ...hardware,
    layout,
    // The LEDs forget their colours when their own supply is cut, and cannot say so.
    keepAlive: 5 * SECOND,
    send,
    async probe() {
      await checkDevice();
    },
    async open() {
      spi = (await checkDevice()).openSync(0, 0);
    },
    async close() {
      const closing = spi;
      spi = undefined;
      if (closing) await promisify(closing.close).call(closing);
    },
  });
}
