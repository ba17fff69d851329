import * as z from 'zod';

const provider = z.strictObject({
  kind: z
    .enum(['open-meteo', 'openweather', 'site', 'demo'])
    .default('open-meteo')
    .describe('Where weather comes from.'),
  url: z.string().optional().describe("The provider's origin; for `site`, the address of an exported site."),
  apiKey: z.string().optional().describe('The key for OpenWeather, or for paid Open-Meteo.'),
});

/** The top-level keys that say where weather comes from, and when. */
export const weatherKeys = {
  provider: provider.prefault({}).describe('The weather provider.'),
  fallback: provider.optional().describe('A second provider, used while the first is down.'),
  refresh: z.string().optional().describe('When to fetch, as a cron line. Default: chosen from the quota.'),
};

export type WeatherSettings = z.output<z.ZodObject<typeof weatherKeys>>;
