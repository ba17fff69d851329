import * as z from 'zod';
import { colourKeys, wiringKeys } from './led-keys.ts';

/** Also the ceiling for LEDs that are not known, so that a current limit errs on the safe side. */
const WS2812_MILLIAMPS = 60;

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
    size: z
      .string()
      .regex(/^[1-9]\d{0,4} *[xX×] *[1-9]\d{0,4}$/, 'write it as WIDTHxHEIGHT, such as 32x16')
      .optional()
      .describe("The device's own size, such as `32x16`, so that a map of another size is refused."),
  };
}

export const outputSection = z.discriminatedUnion('kind', [
  z
    .strictObject({
      kind: z.literal('wled'),
      ...networkKeys(4048),
      ...colourKeys(2.2, WS2812_MILLIAMPS),
      ...wiringKeys,
    })
    .describe('A WLED controller, over DDP.'),
  z
    .strictObject({
      kind: z.literal('flaschen-taschen'),
      ...networkKeys(1337),
      layer: z.int().min(0).max(15).default(0).describe('The layer to paint. Above 0, black is transparent.'),
      ...colourKeys(1, WS2812_MILLIAMPS),
      ...wiringKeys,
    })
    .describe('A Flaschen-Taschen server.'),
  z.strictObject({ kind: z.literal('terminal') }).describe('The terminal that the service runs in.'),
]);

export type OutputSettings = z.output<typeof outputSection>;
export type SettingsOfKind<Kind extends OutputSettings['kind']> = Extract<OutputSettings, { kind: Kind }>;
