import { UserError } from '../../base/errors.ts';
import type { Driver, OutputContext, Size } from '../driver.ts';
import type { LedSettings } from '../settings/led-keys.ts';
import { arrange, arrangeMonochrome, gridLayout, type Hardware, type Layout } from './layout.ts';
import { levelCurve } from './levels.ts';
import { brightnessLimiter } from './power.ts';

/** The part of an LED output that is its own: the protocol. */
export interface LedDevice extends Hardware, Omit<Driver, 'show'> {
  /** From `chooseLayout`, for a device that had to know its number of LEDs beforehand. */
  layout?: Layout;
  /** The lowest level that lights an LED. Default: 1. */
  faintest?: number;
  /** Sends levels that are ready for the LEDs, row by row: three bytes each, or one if they are monochrome. */
  send(levels: Uint8Array, size: Size): Promise<void>;
}

export async function chooseLayout(settings: LedSettings, context: OutputContext, device: Hardware): Promise<Layout> {
  const { positions, crop, flipX, flipY, rotate, serpentine } = settings;
  if (positions === undefined) return gridLayout(settings, context, device);
  const gridKeys = Object.entries({ crop, flipX, flipY, rotate, serpentine });
  const idle = gridKeys.flatMap(([key, value]) => (value ? [`\`${key}\``] : [])).join(' and ');
  if (idle) throw new UserError(`${device.name} has \`positions\`, which places every LED.`, `Remove its ${idle}.`);
  return (await import('./positions.ts')).positionLayout(positions, context, device);
}

/** Puts all that LED outputs share in front of a device: placement, colour order, gamma, brightness and current. */
export async function ledDriver(settings: LedSettings, context: OutputContext, device: LedDevice): Promise<Driver> {
  const layout = device.layout ?? (await chooseLayout(settings, context, device));
  const bytesPerLed = device.monochrome ? 1 : 3;
  const levelOf = levelCurve(settings.gamma, device.faintest);
  const limit = brightnessLimiter(settings, (value, brightness) => levelOf(value, brightness) / 255, bytesPerLed);
  const table = new Uint8Array(256);
  const levels = new Uint8Array(layout.pixels.length * bytesPerLed);
  const sent = new Uint8Array(levels.length);
  const tooWeak = `${device.name} stays dark, as even the dimmest picture would draw more than maxMilliamps. Check milliampsPerLed.`;
  let sentAt: number | undefined;
  let tabulatedAt: number | undefined;

  /** Frames that differ can still give the same levels, through a crop or at a low brightness. */
  const isRepeat = () =>
    sentAt !== undefined &&
    context.clock.elapsed() - sentAt < (device.keepAlive ?? Number.POSITIVE_INFINITY) / 2 &&
    Buffer.compare(levels, sent) === 0;

  return {
    ...device,
    box: layout.box,
    open(lost) {
      sentAt = undefined;
      return device.open(lost);
    },
    async show({ rgb }, asked) {
      if (device.monochrome) arrangeMonochrome(layout, rgb, levels);
      else arrange(layout, rgb, levels, settings.rgbOrder);
      const brightness = limit(levels, asked);
      if (brightness === 0 && asked * settings.brightness > 0) context.log.problem(`${device.name} current`, tooWeak);
      if (brightness !== tabulatedAt) table.set(table.map((_, value) => levelOf(value, brightness)));
      tabulatedAt = brightness;
      for (let at = 0; at < levels.length; at++) levels[at] = table[levels[at]!]!;
      if (isRepeat()) return;
      sent.set(levels);
      sentAt = context.clock.elapsed();
      await device.send(sent, layout);
    },
  };
}
