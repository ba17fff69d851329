import * as z from 'zod';
import { LANGUAGES } from '../../base/languages.ts';
import { VIEWS } from '../../render/scene.ts';
import { lookKeys } from '../../render/settings.ts';
import { isTimeZone, resolveTimeZone } from './time-zone.ts';

const percent = z.number().min(0).max(100);
const seconds = z.number('use a number of seconds').min(0, 'use 0 seconds or more');

/** A time such as "11pm", "7:30 a.m." or "noon" as the 24-hour clock has it. Other text stays as it is. */
function to24Hours(text: string): string {
  const words = text.replace(/^noon$/i, '12pm').replace(/^midnight$/i, '12am');
  const [, hours, minutes = '00', half] = /^(0?[1-9]|1[0-2])(?:[:.](\d\d))?\s*([ap])\.?m\.?$/i.exec(words) ?? [];
  return half ? `${(Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}:${minutes}` : text;
}

/** Accepts `7:30` as well as `07:30`, and `24:00` for the end of the day. */
const clockTime = z
  .string()
  .overwrite(to24Hours)
  .regex(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/, 'use a 24-hour clock time, such as "22:30", or add am or pm')
  .meta({ format: 'time' });

const brightness = z.union([
  percent,
  z.strictObject({
    day: percent.default(70).describe('While the sun is up.'),
    night: percent.default(20).describe('While it is down.'),
  }),
  z
    .array(
      z.strictObject({
        at: clockTime.describe('The clock time from which this level holds.'),
        level: percent.describe('The brightness from then on.'),
      }),
    )
    .min(1),
]);

const threshold = (level: z.ZodNumber, description: string) =>
  z
    .union([z.literal(false), level])
    .optional()
    .describe(description);

const warnings = z.strictObject({
  ice: z
    .union([z.boolean(), z.number().min(0)])
    .optional()
    .describe('Freezing rain from this much in one spell. Default: any.'),
  thunder: z.boolean().optional().describe('Thunderstorms. Default: on.'),
  gusts: threshold(z.number().positive(), 'Gusts from this speed. Default: 72 km/h (45 mph, force 9).'),
  snow: threshold(z.number().positive(), 'Snow from this depth in 24 hours, in cm or inches. Default: 5 cm (2 in).'),
  heavyRain: threshold(z.number().positive(), 'Rain from this much in an hour. Default: 10 mm (0.4 in).'),
  heat: threshold(z.number(), 'Temperatures from this up. Default: 32 °C (90 °F).'),
  frost: threshold(z.number(), 'Temperatures from this down. Default: 0 °C (32 °F).'),
});

const displayKeys = z.strictObject({
  brightness: brightness
    .prefault({})
    .describe('In percent: one level, levels for day and night, or a list by the clock.'),
  off: z
    .strictObject({
      from: clockTime.describe('When the panel goes dark.'),
      to: clockTime.describe('When it lights again. The span may cross midnight.'),
    })
    .optional()
    .describe('Hours in which the panel is dark, unless you wake it.'),
  timeZone: z
    .string()
    .overwrite(resolveTimeZone)
    .refine(isTimeZone, 'use an IANA name, such as Europe/London')
    .optional()
    .describe("The zone of all clock times, such as `Europe/London`. Default: the system's."),
  language: z
    .enum(LANGUAGES)
    .optional()
    .describe("The language of the outlook and of the panel's words. Default: `en`."),
  turnOffDelay: seconds.optional().describe('Idle seconds after which the panel goes dark until a press. 0 is never.'),
  rotateLayers: seconds.optional().describe('Seconds after which the next layer shows by itself. 0 is never.'),
  view: z.enum(VIEWS).default('now').describe('The view at start-up.'),
  ...lookKeys,
  warnings: warnings.optional().describe('Where each warning begins, in the units of the display.'),
});

const HIGHEST_FORCE = 12;

// A threshold that is left over from another unit would never be reached, and silently turn the warning off.
export const displaySection = displayKeys.refine(
  ({ units, warnings }) =>
    typeof units === 'string' || units.wind !== 'beaufort' || !warnings?.gusts || warnings.gusts <= HIGHEST_FORCE,
  { path: ['warnings', 'gusts'], error: `use a force of at most ${HIGHEST_FORCE}, since the wind is in Beaufort` },
);

export type DisplaySettings = z.output<typeof displaySection>;
