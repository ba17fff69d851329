import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { FIELDS, type Field, type Forecast } from '../forecast.ts';
import { type Decimals, exactDecimals, packColumn } from './column.ts';
import { type Column, SITE_VERSION, type SiteData, type WeatherMap } from './site-data.ts';

/** About a centimetre, and the most that fits 180° into 32 bits. */
const POSITION_DECIMALS = 7;

/** Compression runs off the event loop, which also lets it turn between columns. */
async function encodeColumn(values: ArrayLike<number>, decimals: Decimals): Promise<Column> {
  return { decimals, data: (await promisify(deflate)(packColumn(values, decimals))).toString('base64') };
}

async function encodeForecast(forecast: Forecast): Promise<SiteData['forecast']> {
  const fields = {} as Record<Field, Column>;
  for (const field of FIELDS) {
    fields[field] = await encodeColumn(forecast.fields[field], exactDecimals(forecast.fields[field]));
  }
  const { times, validFrom, validUntil, fetchedAt } = forecast;
  const { credit, link, simulated } = forecast.source;
  return { source: { credit, link, simulated }, fetchedAt, validFrom, validUntil, times, fields };
}

/** Names each key that it publishes, so that nothing else on a region or a forecast can slip out. */
export async function encodeSiteData({ region, forecast }: WeatherMap): Promise<SiteData> {
  const { title, width, height, gridId } = region;
  return {
    version: SITE_VERSION,
    region: {
      title,
      width,
      height,
      gridId,
      lat: await encodeColumn(region.lat, POSITION_DECIMALS),
      lon: await encodeColumn(region.lon, POSITION_DECIMALS),
      lit: await encodeColumn(region.lit, 0),
      elevation: await encodeColumn(region.elevation, exactDecimals(region.elevation)),
    },
    forecast: forecast && (await encodeForecast(forecast)),
  };
}
