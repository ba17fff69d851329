import { inflateSync } from 'node:zlib';
import * as z from 'zod';
import { UserError } from '../../base/errors.ts';
import { refuseNewerFormat } from '../../base/format-version.ts';
import { LONGEST_SIDE, MOST_PIXELS } from '../../region/panel-size.ts';
import type { Region } from '../../region/region.ts';
import { AIR_INDEXES } from '../model/air.ts';
import { samplesFor } from './samples-for.ts';
import { decodeSiteData, SITE_VERSION, unwrapSiteData, type WeatherMap } from './site-data.ts';

/** Three days of hours on the largest panel. A small file can claim far more than a Pi can unpack. */
const MOST_VALUES = MOST_PIXELS * 72;

const column = z.object({ decimals: z.int().min(0).max(9).nullable(), data: z.string() });
const side = z.int().min(1).max(LONGEST_SIDE);
const time = z.number().min(0).max(Date.UTC(9999));
const words = z.string().max(500);
const credit = z.object({ credit: words, link: words });

const siteSchema = z
  .object({
    version: z.literal(SITE_VERSION),
    region: z.object({
      title: z.string(),
      width: side,
      height: side,
      gridId: z.string(),
      lat: column,
      lon: column,
      lit: column,
      elevation: column,
    }),
    forecast: z.object({
      source: credit.extend({ simulated: z.boolean(), others: z.array(credit).max(20).optional() }),
      fetchedAt: time,
      staleAt: time.optional(),
      validFrom: time,
      validUntil: time,
      times: z
        .array(time)
        .min(1)
        .refine((times) => times.every((step, i) => i === 0 || step > times[i - 1]!)),
      fields: z.record(z.string(), column),
      moreFields: z.record(z.string(), column).optional(),
      // An index of a later release must not cost the weather.
      airIndex: z.enum(AIR_INDEXES).optional().catch(undefined),
    }),
  })
  .refine(({ region: { width, height }, forecast }) => {
    return width * height <= MOST_PIXELS && width * height * forecast.times.length <= MOST_VALUES;
  });

function inflateExactly(data: string, length: number): Uint8Array {
  const bytes = inflateSync(Buffer.from(data, 'base64'), { maxOutputLength: Math.max(length, 1) });
  if (bytes.length !== length) throw new RangeError('A column has the wrong length.');
  return bytes;
}

/** Reads a site's data file, which is never run as a script. `name` is for messages. */
export async function parseSiteData(text: string, name: string): Promise<WeatherMap> {
  const content = unwrapSiteData(text);
  refuseNewerFormat(name, content?.version, SITE_VERSION);
  try {
    return await decodeSiteData(siteSchema.parse(content, { jitless: true }), inflateExactly);
  } catch {
    throw new UserError(
      `${name} is cut off, damaged, or not the data of a weathergrid site.`,
      'Check that provider.url opens the exported page in a browser, and export the site again.',
    );
  }
}

/** The weather in a site's data file as samples for `region`, with whose it is and how old. */
export async function readSite(text: string, name: string, region: Region) {
  const site = await parseSiteData(text, name);
  const { source, fetchedAt, staleAt, validUntil, airIndex } = site.forecast!;
  const samples = samplesFor(region, site.region, site.forecast!);
  if (!airIndex) samples.values.airQuality.fill(Number.NaN);
  return { ...samples, source, fetchedAt, staleAt, validUntil, airIndex };
}
