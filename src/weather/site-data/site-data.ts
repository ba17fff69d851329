// The map as a site publishes it. Pages read it too, so this has no Node imports. See docs/formats.md.
import { parseLandmarks } from '../../region/landmarks/landmarks.ts';
import { litPixels, type Region } from '../../region/region.ts';
import { type FineRain, type Forecast, type Rain, type RainStep, withFineRain } from '../model/forecast.ts';
import { FIELDS, factsOf } from '../model/quantities.ts';
import { type Decimals, unpackColumn } from './column.ts';

export const SITE_VERSION = 1;
export const DATA_FILE = 'weathergrid-data.js';

/** The data file is JSON between these two, because a page opened from file:// can load scripts and nothing else. */
export const DATA_START = 'weathergridData(';
export const DATA_END = ');';

export interface Column {
  decimals: Decimals;
  /** The packed bytes, compressed with zlib, in base64. */
  data: string;
}

export type RainColumns = Record<keyof Rain, Column> & { coverage?: Column };

export interface SiteData {
  version: number;
  region: Pick<Region, 'title' | 'width' | 'height' | 'gridId' | 'landmarks'> &
    Record<'lat' | 'lon' | 'lit' | 'elevation', Column>;
  forecast:
    | (Pick<Forecast, 'times' | 'validFrom' | 'validUntil' | 'fetchedAt' | 'staleAt' | 'source' | 'airIndex'> & {
        fields: Record<string, Column>;
        /** The optional quantities. The first release refuses a name in `fields` that it does not know. */
        moreFields?: Record<string, Column>;
        /** These two are for the page. A panel that follows the site passes them over. */
        outside?: RainColumns;
        fineRain?: Pick<FineRain, 'seenUntil' | 'fadesFrom'> & {
          steps: (RainColumns & { time: number; outside?: RainColumns; wetAround?: Column })[];
        };
      })
    | null;
}

export interface WeatherMap {
  region: Region;
  forecast: Forecast | null;
}

/** The JSON in a data file, unchecked; null when the text is something else. */
export function unwrapSiteData(text: string): { version?: unknown } | null {
  const script = text.trim();
  if (!script.startsWith(DATA_START) || !script.endsWith(DATA_END)) return null;
  try {
    return JSON.parse(script.slice(DATA_START.length, -DATA_END.length));
  } catch {
    return null;
  }
}

/** Undoes base64 and zlib, and gives exactly `length` bytes or throws. */
export type Inflate = (data: string, length: number) => Uint8Array | Promise<Uint8Array>;

export async function decodeSiteData(site: SiteData, inflate: Inflate): Promise<WeatherMap> {
  const read = async <Values extends Float32Array | Float64Array | Uint8Array>(column: Column, into: Values) =>
    unpackColumn(await inflate(column.data, into.length * 4), column.decimals, into);

  const { title, width, height, gridId } = site.region;
  const size = width * height;
  const landmarks = parseLandmarks(site.region.landmarks, site.region);
  const region: Region = {
    name: 'site',
    title,
    width,
    height,
    gridId,
    lat: await read(site.region.lat, new Float64Array(size)),
    lon: await read(site.region.lon, new Float64Array(size)),
    lit: await read(site.region.lit, new Uint8Array(size)),
    elevation: await read(site.region.elevation, new Float32Array(size)),
    ...(landmarks && { landmarks }),
  };
  if (!site.forecast) return { region, forecast: null };

  const pixelCount = litPixels(region).length;
  const { fields: firstFields, moreFields, outside, fineRain, ...facts } = site.forecast;
  const columns = { ...firstFields, ...moreFields };
  const fields = {} as Forecast['fields'];
  for (const field of FIELDS) {
    const column = columns[field];
    if (!column && factsOf(field).optional) continue;
    const values = new Float32Array(pixelCount * facts.times.length);
    fields[field] = column ? await read(column, values) : values.fill(Number.NaN);
  }
  const readRain = async ({ precipitation, snow, coverage }: RainColumns, length: number) => ({
    precipitation: await read(precipitation, new Float32Array(length)),
    snow: await read(snow, new Float32Array(length)),
    ...(coverage && { coverage: await read(coverage, new Uint8Array(length)) }),
  });
  const unlitCount = size - pixelCount;
  const forecast: Forecast = { ...facts, gridId, pixelCount, fields };
  if (outside) forecast.outside = await readRain(outside, unlitCount * facts.times.length);
  if (!fineRain) return { region, forecast };

  const steps: RainStep[] = [];
  for (const step of fineRain.steps) {
    const beyond = step.outside && { outside: await readRain(step.outside, unlitCount) };
    const around = step.wetAround && { wetAround: await read(step.wetAround, new Uint8Array(pixelCount)) };
    steps.push({ time: step.time, ...(await readRain(step, pixelCount)), ...beyond, ...around });
  }
  return { region, forecast: withFineRain(forecast, { ...fineRain, steps }) };
}
