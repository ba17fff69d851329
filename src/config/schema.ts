import * as z from 'zod';
import { buttonSection } from '../controls/button/settings.ts';
import { LAYER_CHOICES } from '../controls/display/auto-layer.ts';
import { displaySection } from '../controls/display/settings.ts';
import { mqttSection } from '../controls/mqtt/settings.ts';
import { outputSectionFor } from '../outputs/settings/outputs.ts';
import { weatherKeys } from '../weather/settings.ts';
import { siteSection, webSection } from '../web/settings.ts';

export const SETTINGS_VERSION = 1;

const regionName = z.string().min(1);

/** The cache keeps the grids of three regions. */
const rotateRegions = z.strictObject({
  regions: z.array(regionName).min(1).max(2).describe('One or two. They share the quota, and take the same size.'),
  seconds: z.number().min(5).default(60).describe('How long each one shows.'),
});

/** The one description of weathergrid.yaml. The types, the messages, the page's forms and docs/settings.md all come from it. */
export const settingsSchema = (outputKinds: unknown[] = []) =>
  z.strictObject({
    version: z.literal(SETTINGS_VERSION).default(SETTINGS_VERSION).describe('The version of this format.'),
    region: regionName
      .default('scotland')
      .describe('The name of a saved region, or else of a place, such as `France`.'),
    rotateRegions: rotateRegions.optional().describe('More regions, which take turns with the first.'),
    layers: z
      .array(z.enum(LAYER_CHOICES))
      .min(1)
      .refine((layers) => new Set(layers).size === layers.length, 'name each layer once')
      .default(['temperature', 'precipitation', 'wind', 'clouds'])
      .describe('The layers that the button steps through. The first shows at start-up. `auto` is what matters now.'),
    ...weatherKeys,
    display: displaySection.prefault({}).describe('How the map looks, and when it is lit.'),
    outputs: z
      .array(outputSectionFor(outputKinds))
      .optional()
      .describe('Where the picture goes; any number at once. Default: the terminal, when there is one.'),
    button: buttonSection.optional().describe('A push button on a GPIO pin.'),
    web: z
      .union([z.literal(false), webSection])
      .prefault({})
      .describe('The live page and its API; `false` turns them off.'),
    site: siteSection.optional().describe('A static site that the service keeps current.'),
    mqtt: mqttSection.optional().describe('Home Assistant and other MQTT systems.'),
  });

export type Settings = z.output<ReturnType<typeof settingsSchema>>;
