import * as z from 'zod';
import { hub75Section } from './hub75.ts';
import { colourKeys, monochromeKeys, rgbOrderKey } from './led-keys.ts';

/** Also the ceiling for LEDs that are not known, so that a current limit errs on the safe side. */
const WS2812_MILLIAMPS = 60;

const deviceSize = z
  .string()
  .regex(/^[1-9]\d{0,4} *[xX×] *[1-9]\d{0,4}$/, 'write it as WIDTHxHEIGHT, such as 32x16')
  .optional()
  .describe("The device's own size, along its rows, such as `32x16`.");

function networkKeys(port: number) {
  return {
    host: z
      .string()
      .trim()
      .regex(
        /^([\p{L}\p{N}._-]+|[\da-f]*:[\da-f]*:[\da-f:.]*(%\w+)?)$/iu,
        'give only the name or address, such as 192.168.1.20',
      )
      .describe("The device's name or IP address."),
    port: z.int().min(1).max(65535).default(port).describe('Its UDP port.'),
    size: deviceSize,
  };
}

const serialPath = z.string().min(1).describe('The serial port. A name in `/dev/serial/by-id/` survives a replug.');

function i2cKeys(address: number) {
  return {
    bus: z.int().min(0).max(255).default(1).describe('The N of `/dev/i2c-N`.'),
    address: z
      .int()
      .refine(
        (given) => given >= address && given < address + 4,
        `use 0x${address.toString(16)} to 0x${(address + 3).toString(16)}, with the 0x`,
      )
      .default(address)
      .describe(`The board's address, from \`0x${address.toString(16)}\` (${address}) to three above it.`),
  };
}

/** Each is built on demand, since all of them together would be a tenth of the start-up. */
const SECTIONS = {
  hub75: hub75Section,
  ws2812: () =>
    z
      .strictObject({
        kind: z.literal('ws2812'),
        size: deviceSize,
        ...colourKeys(2.2, WS2812_MILLIAMPS),
        rgbOrder: rgbOrderKey('GRB'),
      })
      .describe("WS2812 (NeoPixel) LEDs on GPIO 10 of a Raspberry Pi's header, over SPI."),
  wled: () =>
    z
      .strictObject({
        kind: z.literal('wled'),
        ...networkKeys(4048),
        ...colourKeys(2.2, WS2812_MILLIAMPS),
      })
      .describe('A WLED controller, over DDP.'),
  'flaschen-taschen': () =>
    z
      .strictObject({
        kind: z.literal('flaschen-taschen'),
        ...networkKeys(1337),
        layer: z.int().min(0).max(15).default(0).describe('The layer to paint. Above 0, black is transparent.'),
        ...colourKeys(1, WS2812_MILLIAMPS),
      })
      .describe('A Flaschen-Taschen server.'),
  framework: () =>
    z
      .strictObject({ kind: z.literal('framework'), path: serialPath, ...monochromeKeys(2.2, WS2812_MILLIAMPS) })
      .describe('The 9x34 LED module of the Framework Laptop 16.'),
  multiverse: () =>
    z
      .strictObject({
        kind: z.literal('multiverse'),
        path: serialPath,
        board: z
          .enum(['galactic', 'cosmic', 'stellar'])
          .optional()
          .describe("The Unicorn: 53x11, 32x32 or 16x16. Default: the one of the map's size."),
        ...colourKeys(1, WS2812_MILLIAMPS),
      })
      .describe('A Pimoroni Unicorn panel on USB, with the Multiverse firmware.'),
  is31fl3741: () =>
    z
      .strictObject({ kind: z.literal('is31fl3741'), ...i2cKeys(0x30), ...colourKeys(2.2, WS2812_MILLIAMPS) })
      .describe("Adafruit's 13x9 colour matrix, on I2C."),
  is31fl3731: () =>
    z
      .strictObject({
        kind: z.literal('is31fl3731'),
        board: z
          .enum(['breakout', 'charlie-bonnet', 'scroll-phat-hd'])
          .default('breakout')
          .describe('The board: 16x9, 16x8 or 17x7.'),
        ...i2cKeys(0x74),
        ...monochromeKeys(2.2, WS2812_MILLIAMPS),
      })
      .describe('A single-colour matrix, on I2C.'),
  png: () =>
    z
      .strictObject({
        kind: z.literal('png'),
        path: z
          .string()
          .regex(/\.png$/i, 'name a file that ends in .png')
          .describe('The file to keep replacing.'),
        scale: z.int().min(1).max(16).default(1).describe('Image pixels to one LED, each way.'),
      })
      .describe('An image file that follows the picture.'),
  terminal: () => z.strictObject({ kind: z.literal('terminal') }).describe('The terminal that the service runs in.'),
};

type Kind = keyof typeof SECTIONS;
type Section = ReturnType<(typeof SECTIONS)[Kind]>;

const KINDS = Object.keys(SECTIONS) as Kind[];

/** The schema of an output of one of these kinds. It takes in every kind when one of them is unknown. */
export function outputSectionFor(named: unknown[]) {
  const known = KINDS.filter((kind) => named.includes(kind));
  const kinds = known.length > 0 && known.length === new Set(named).size ? known : KINDS;
  return z.lazy(() => z.discriminatedUnion('kind', kinds.map((kind) => SECTIONS[kind]()) as [Section]));
}

export const outputSection = outputSectionFor(KINDS);

export type OutputSettings = z.output<typeof outputSection>;
export type SettingsOfKind<K extends Kind> = Extract<OutputSettings, { kind: K }>;
