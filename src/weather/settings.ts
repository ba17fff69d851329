import * as z from 'zod';
import { AIR_INDEXES } from './model/air.ts';

const calls = z.int().min(1, 'use a whole number above 0').optional();

const limits = z.strictObject({
  perMinute: calls.describe('Calls a minute.'),
  perHour: calls.describe('Calls an hour.'),
  perDay: calls.describe('Calls a day.'),
  perMonth: calls.describe('Calls a month.'),
});

const address = z
  .string()
  .trim()
  .refine(
    (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
    'use an address that starts with https:// or http://',
  );

export const GRID_MODELS = [
  'dwd_icon',
  'dwd_icon_eu',
  'dwd_icon_d2',
  'meteofrance_arome_france0025',
  'ukmo_uk_deterministic_2km',
  'metno_nordic_pp',
  'ncep_hrrr_conus',
  'ncep_gfs013',
  'jma_msm',
] as const;
export type GridModelName = (typeof GRID_MODELS)[number];

export const GRID_MEGABYTES_PER_DAY = 100;

const grids = z.strictObject({
  url: address.optional().describe("Default: Open-Meteo's public bucket."),
  model: z.enum(GRID_MODELS).optional().describe('Default: chosen for the map.'),
  megabytesPerDay: z
    .number()
    .min(1, 'use 1 or more, or set grids to false')
    .default(GRID_MEGABYTES_PER_DAY)
    .describe('The most to download in a day.'),
});

const provider = z.strictObject({
  kind: z
    .enum(['open-meteo', 'openweather', 'site', 'demo'])
    .default('open-meteo')
    .describe('Where weather comes from.'),
  url: address.optional().describe('Another server than the usual one; for `site`, the address of an exported site.'),
  apiKey: z.string().trim().optional().describe('The key for OpenWeather, or for paid Open-Meteo.'),
  models: z
    .string()
    .trim()
    .regex(/^\w+$/, "name one of Open-Meteo's models, such as ecmwf_ifs025")
    .optional()
    .describe("For Open-Meteo: the model to ask for, such as `ecmwf_ifs025`. Default: the server's best match."),
  maxPoints: calls.describe('The most points to ask for in a refresh. Default: every lit pixel, if the quota allows.'),
  limits: limits.optional().describe("Your plan's limits, which replace all of the free tier's; `{}` for none."),
  quotaPercent: z
    .number()
    .min(1, 'use a percentage from 1 to 100')
    .max(100, 'use a percentage from 1 to 100')
    .default(80)
    .describe('How much of each limit may be used.'),
  townRadiusKm: z
    .number()
    .min(0, 'use a distance from 0 to 500')
    .max(500, 'use a distance from 0 to 500')
    .default(20)
    .describe('For OpenWeather: a pixel this close to a town needs no query of its own; 0 turns towns off.'),
});

const mainProvider = provider.extend({
  grids: z
    .union([z.boolean(), grids])
    .optional()
    .describe('Whole model grids, for true weather on every LED. Default: on for the free Open-Meteo service.'),
});

export const LIBREWXR_URL = 'https://api.librewxr.net';

const radar = z.strictObject({
  url: address.optional().describe(`A server of RainViewer, the default, or of LibreWXR, such as ${LIBREWXR_URL}.`),
  publish: z
    .boolean()
    .optional()
    .describe(
      "Puts the radar on an exported site too. Default: LibreWXR's, whose terms allow it, but not RainViewer's.",
    ),
});

const alerts = z.strictObject({
  nwsUrl: address.optional().describe("For the United States. Default: the National Weather Service's."),
  capUrl: address.optional().describe("For everywhere else. Default: KDE's public alert server."),
});

const air = z.strictObject({
  url: address.optional().describe("Default: Open-Meteo's air quality service."),
  index: z.enum(AIR_INDEXES).optional().describe("The scale of air quality. Default: by the map's place."),
});

/** The top-level keys that say where weather comes from, and when. */
export const weatherKeys = {
  provider: mainProvider.prefault({}).describe('The weather provider.'),
  fallback: provider.optional().describe('A second provider, with the same keys, used while the first is down.'),
  radar: z
    .union([z.boolean(), radar])
    .default(false)
    .describe(
      'Observed rain, and a nowcast. By default from RainViewer, for personal or educational use only. LibreWXR covers 60° S to 70° N.',
    ),
  alerts: z
    .union([z.boolean(), alerts])
    .default(false)
    .describe('Official weather alerts. Outside the United States they come from a server whose terms are unknown.'),
  air: air.optional().describe('Air quality, which is fetched only for the `air` layer.'),
  refresh: z
    .string()
    .trim()
    .optional()
    .describe("When to fetch, as a cron line in the system's time zone. Default: chosen from the quota."),
};

/** Whether an exported site may hold the radar. Unless the settings say, the service's terms decide. */
export const publishesRadar = ({ radar }: Pick<WeatherSettings, 'radar'>, terms?: { mayBePublished?: boolean }) =>
  typeof radar === 'object' && Boolean(radar.publish ?? terms?.mayBePublished);

export type ProviderSettings = z.output<typeof mainProvider>;
export type WeatherSettings = z.output<z.ZodObject<typeof weatherKeys>>;
