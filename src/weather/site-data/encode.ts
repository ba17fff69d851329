import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import type { CoveredRain, FineRain, Forecast } from '../model/forecast.ts';
import { FIELDS, factsOf } from '../model/quantities.ts';
import { floatsOf } from '../model/series.ts';
import { type Decimals, exactDecimals, packColumn } from './column.ts';
import { type Column, type RainColumns, SITE_VERSION, type SiteData, type WeatherMap } from './site-data.ts';

/** About a centimetre, and the most that fits 180° into 32 bits. */
const POSITION_DECIMALS = 7;

/** Compression runs off the event loop, which also lets it turn between columns. */
async function encodeColumn(values: ArrayLike<number>, decimals: Decimals): Promise<Column> {
  return { decimals, data: (await promisify(deflate)(packColumn(values, decimals))).toString('base64') };
}

async function encodeRain({ precipitation, snow, coverage }: CoveredRain): Promise<RainColumns> {
  return {
    precipitation: await encodeColumn(precipitation, exactDecimals(precipitation)),
    snow: await encodeColumn(snow, exactDecimals(snow)),
    coverage: coverage && (await encodeColumn(coverage, 0)),
  };
}

async function encodeFineRain({ steps, seenUntil, fadesFrom }: FineRain) {
  const encoded = [];
  for (const step of steps) {
    const outside = step.outside && (await encodeRain(step.outside));
    const wetAround = step.wetAround && (await encodeColumn(step.wetAround, 0));
    encoded.push({ time: step.time, ...(await encodeRain(step)), outside, wetAround });
  }
  return { steps: encoded, seenUntil, fadesFrom };
}

async function encodeForecast(forecast: Forecast): Promise<SiteData['forecast']> {
  const fields: Record<string, Column> = {};
  const moreFields: Record<string, Column> = {};
  for (const field of FIELDS) {
    const values = forecast.fields[field] && floatsOf(forecast.fields[field]);
    const columns = factsOf(field).optional ? moreFields : fields;
    if (values) columns[field] = await encodeColumn(values, exactDecimals(values));
  }
  const { times, validFrom, validUntil, fetchedAt, staleAt, airIndex } = forecast;
  const { credit, link, simulated, others } = forecast.source;
  const source = { credit, link, simulated, others };
  const outside = forecast.outside && (await encodeRain(forecast.outside));
  const fineRain = forecast.fineRain && (await encodeFineRain(forecast.fineRain));
  return { source, fetchedAt, staleAt, validFrom, validUntil, times, fields, moreFields, airIndex, outside, fineRain };
}

/** Names each key that it publishes, so that nothing else on a region or a forecast can slip out. */
export async function encodeSiteData({ region, forecast }: WeatherMap): Promise<SiteData> {
  const { title, width, height, gridId, landmarks } = region;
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
      ...(landmarks && { landmarks }),
    },
    forecast: forecast && (await encodeForecast(forecast)),
  };
}
