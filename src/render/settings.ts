import { color as cssColour } from 'd3-color';
import * as z from 'zod';
import { UNIT_SYSTEMS, UNITS } from '../weather/model/units.ts';
import { SCHEME_NAMES } from './colour/scheme-names.ts';
import { LAYER_NAMES, type LayerName } from './layers.ts';
import { CORNERS, LOOK_DEFAULTS } from './look.ts';

const keyOf = <Table extends object>(table: Table) => z.enum(Object.keys(table) as (keyof Table & string)[]);
const rises = (values: number[]) => values.every((value, i) => i === 0 || value > values[i - 1]!);

const { metric } = UNIT_SYSTEMS;
const unitsByQuantity = z.strictObject({
  temperature: keyOf(UNITS.temperature).default(metric.temperature).describe('The unit of temperature.'),
  precipitation: keyOf(UNITS.precipitation).default(metric.precipitation).describe('The depth that falls in an hour.'),
  wind: keyOf(UNITS.wind).default(metric.wind).describe('The unit of wind speed.'),
  pressure: keyOf(UNITS.pressure).default(metric.pressure).describe('The unit of pressure.'),
});

const COLOUR_REMEDY = 'use a hex colour in quotes, such as "#ff8800", or a name such as orange';
const hexOfName = (text: string) =>
  (/^[a-z ]+$/i.test(text) && cssColour(text.replaceAll(' ', ''))?.formatHex()) || text;
const colour = z
  .string(COLOUR_REMEDY)
  .overwrite(hexOfName)
  .regex(/^#([\da-f]{3}){1,2}$/i, COLOUR_REMEDY)
  .meta({ format: 'color' });
const pinnedStop = z.strictObject({
  value: z.number().describe('The value, in the units of the display.'),
  colour: colour.describe('Its colour, such as `orange` or `"#ff8800"`.'),
});

const stops = z.union([
  z.array(colour).min(2, 'give at least two colours, each in quotes'),
  z
    .array(pinnedStop)
    .min(2, 'give at least two stops')
    .refine((list) => rises(list.map((stop) => stop.value)), 'list the stops from the lowest value to the highest'),
]);

const scale = z
  .strictObject({
    scheme: z.enum(SCHEME_NAMES).optional().describe('A ready-made gradient, from low values to high.'),
    stops: stops.optional().describe('Your own colours, spread over the range or each at a value.'),
    reverse: z.boolean().optional().describe('Runs the scheme or the stops the other way.'),
    range: z
      .union([
        z.enum(['auto']),
        z.tuple([z.number(), z.number()], 'use two numbers, [min, max]').refine(rises, 'put the lower value first'),
      ])
      .optional()
      .describe('The lowest and highest value, in the units of the display. `auto` follows the weather.'),
    steps: z.int().min(2).max(64).optional().describe('A number of flat colour bands, in place of a smooth gradient.'),
  })
  .refine(({ scheme, stops }) => !(scheme && stops), 'give either scheme or stops, not both')
  .refine(({ scheme, stops, reverse }) => !reverse || scheme || stops, 'give a scheme or stops to reverse')
  .refine(
    ({ stops, range }) => !(range && typeof stops?.[0] === 'object'),
    'leave out range, since stops with values set it',
  );

const scaleByLayer = Object.fromEntries(
  LAYER_NAMES.map((layer) => [layer, scale.optional().describe(`Your own colours for ${layer}.`)]),
) as Record<LayerName, z.ZodOptional<typeof scale>>;

const extra = (meaning: string) => z.boolean().optional().describe(`${meaning} Default: as the legend.`);

/** The keys of `display` that make up a `Look`. */
export const lookKeys = {
  legend: z
    .union([z.boolean(), z.enum(CORNERS)])
    .default(LOOK_DEFAULTS.legend)
    .describe('The number and the legend. They find the emptiest place, unless you name a corner.'),
  timeline: extra('The next twelve hours at home, in the bottom row.'),
  warningIcon: extra('A sign for a warning at home, or an umbrella for rain.'),
  arrows: extra('Arrows on the wind and gusts layers.'),
  lightning: extra('Bolts for thunder, on the precipitation layer.'),
  units: z
    .union([keyOf(UNIT_SYSTEMS), unitsByQuantity])
    .default(LOOK_DEFAULTS.units)
    .describe('A system of units, or a unit for each quantity.'),
  scales: z.strictObject(scaleByLayer).optional().describe('Colours and a range for each layer.'),
  colourBlind: z
    .boolean()
    .default(LOOK_DEFAULTS.colourBlind)
    .describe('Built-in colours that suit colour-blind viewers.'),
  particles: z
    .union([z.boolean(), z.enum(['forecast'])])
    .default(LOOK_DEFAULTS.particles)
    .describe('Drifting dots on the wind layer; `forecast` is in that view only.'),
  outside: z.boolean().default(false).describe('Dim rain and snow beyond the outline, from radar or model grids.'),
  home: z
    .strictObject({
      lat: z.number().min(-90).max(90).describe('Degrees north.'),
      lon: z.number().min(-180).max(180).describe('Degrees east; west is negative.'),
    })
    .optional()
    .describe('The place of the outlook, marked on the map. Default: the town that a map is around.'),
  landmarks: z
    .boolean()
    .optional()
    .describe('Water, coasts, borders and main towns. Default: on for a map around a town.'),
  clock: z.boolean().default(LOOK_DEFAULTS.clock).describe('The time, on the map.'),
  timeFormat: z
    .enum(['24h', '12h'])
    .default(LOOK_DEFAULTS.timeFormat)
    .describe("How the clock and the forecast's hour are written."),
};
