import * as z from 'zod';

const pixels = z.int().min(0).max(511);
const length = z.int().min(1).max(512);

/** Which part of the picture a device shows, and which way up. They apply in this order. */
export const placementKeys = {
  crop: z
    .strictObject({
      x: pixels.default(0).describe('The first column, counted from 0 at the left.'),
      y: pixels.default(0).describe('The first row, counted from 0 at the top.'),
      width: length.optional().describe("The number of columns. Default: the device's, or else all that remain."),
      height: length.optional().describe("The number of rows. Default: the device's, or else all that remain."),
    })
    .optional()
    .describe('The part of the picture that this device shows, so that several can tile one map.'),
  flipX: z.boolean().default(false).describe('Swaps left and right, as the viewer sees them.'),
  flipY: z.boolean().default(false).describe('Swaps top and bottom, as the viewer sees them.'),
  rotate: z
    .literal([0, 90, 180, 270])
    .default(0)
    .describe('Degrees by which the picture is turned clockwise onto the device.'),
};

const RGB_ORDERS = ['RGB', 'RBG', 'GRB', 'GBR', 'BRG', 'BGR'] as const;

export function rgbOrderKey(usual: (typeof RGB_ORDERS)[number]) {
  return z.enum(RGB_ORDERS).default(usual).describe('The order in which the LEDs take their colours.');
}

export const rgbOrder = rgbOrderKey('RGB');

/** How much light a device gives. `milliampsPerLed` is what one of its LEDs draws at full white. */
export function powerKeys(milliampsPerLed: number) {
  return {
    brightness: z
      .number()
      .min(0)
      .max(100)
      .default(100)
      .describe("This device's share of `display.brightness`, in percent."),
    maxMilliamps: z.number().positive().optional().describe('Dims any frame whose light would draw more than this.'),
    milliampsPerLed: z
      .number()
      .positive()
      .default(milliampsPerLed)
      .describe('What one LED draws at full white, for `maxMilliamps`.'),
  };
}

const position = z.union([
  z.tuple([pixels, pixels]),
  z.strictObject({
    lat: z.number().min(-90).max(90).describe('Degrees north.'),
    lon: z.number().min(-180).max(180).describe('Degrees east.'),
  }),
  z.literal('skip'),
]);

/** For LEDs that the user has wired. */
const wiringKeys = {
  serpentine: z.boolean().default(false).describe('Every second row runs backwards.'),
  positions: z
    .union([z.string().min(1), z.array(position).min(1)])
    .optional()
    .describe('Where each LED is, in wiring order: a CSV file, or a list of `[x, y]`, `{lat, lon}` and `skip`.'),
};

/** The keys of single-colour LEDs. `gamma` is 1 for a device that applies a curve of its own. */
export function monochromeKeys(gamma: number, milliampsPerLed: number) {
  return {
    ...placementKeys,
    ...wiringKeys,
    gamma: z.number().min(1).max(4).default(gamma).describe('The curve from colour to light; 1 applies none.'),
    ...powerKeys(milliampsPerLed),
  };
}

export function colourKeys(gamma: number, milliampsPerLed: number) {
  return { ...monochromeKeys(gamma, milliampsPerLed), rgbOrder };
}

type SettingsOf<Keys extends z.ZodRawShape> = z.output<z.ZodObject<Keys>>;

export type PlacementSettings = SettingsOf<typeof placementKeys>;
export type PowerSettings = SettingsOf<ReturnType<typeof powerKeys>>;
export type PositionSetting = z.output<typeof position>;
export type LedSettings = SettingsOf<ReturnType<typeof monochromeKeys>> &
  Partial<SettingsOf<{ rgbOrder: typeof rgbOrder }>>;
