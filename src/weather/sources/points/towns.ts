import { SECOND } from '../../../base/clock.ts';
import { litPixels, type Region } from '../../../region/region.ts';
import type { Requests, Session } from '../../budget/session.ts';
import type { Dependencies } from '../../dependencies.ts';
import { FetchError } from '../../fetch-error.ts';
import { dropImpossible, mergeSamples, pickSamples, type Samples } from '../../model/samples.ts';
import type { FetchContext } from './providers/provider.ts';
import type { Box, TownService } from './providers/service.ts';

/** Degrees around the lit pixels, to take in the towns just beyond them. */
const MARGIN = 0.2;
/** Keeps a box under the limit once its corners have been rounded. */
const SLACK = 0.998;

function boxesInBand(lons: number[], south: number, north: number, mostSquareDegrees: number): Box[] {
  const widest = (mostSquareDegrees * SLACK) / (north - south);
  const boxes: Box[] = [];
  for (const lon of Float64Array.from(lons).sort()) {
    const last = boxes.at(-1);
    const east = Math.min(lon + MARGIN, 180);
    if (last && east - last[0] <= widest) last[2] = east;
    else boxes.push([Math.max(lon - MARGIN, -180), south, east, north]);
  }
  return boxes;
}

/** Boxes that cover every lit pixel between them. None crosses 180°, and none is spent on empty sea. */
export function coverWithBoxes(region: Region, mostSquareDegrees: number): Box[] {
  const pixels = litPixels(region);
  const south = pixels.reduce((least, pixel) => Math.min(least, region.lat[pixel]!), 90);
  const north = pixels.reduce((most, pixel) => Math.max(most, region.lat[pixel]!), -90);
  const count = Math.max(Math.ceil((north - south) / (Math.sqrt(mostSquareDegrees) - 2 * MARGIN)), 1);
  const bands = Array.from({ length: count }, () => ({ lons: [] as number[], least: 90, most: -90 }));
  for (const pixel of pixels) {
    const lat = region.lat[pixel]!;
    const band = bands[Math.min(Math.floor(((lat - south) / (north - south || 1)) * count), count - 1)]!;
    band.lons.push(region.lon[pixel]!);
    band.least = Math.min(band.least, lat);
    band.most = Math.max(band.most, lat);
  }
  return bands.flatMap(({ lons, least, most }) =>
    boxesInBand(lons, Math.max(least - MARGIN, -90), Math.min(most + MARGIN, 90), mostSquareDegrees),
  );
}

export interface Survey {
  /** The towns that are the nearest to some pixel. */
  towns?: Samples;
  /** The region with only those pixels lit that have no town near. */
  gaps: Region;
  calls: number;
  /** The provider will not answer for boxes, with this key or at all. */
  isRefused: boolean;
}

const REFUSALS = [400, 401, 403, 404, 405, 410];

interface SurveyOptions {
  towns: TownService;
  boxes: Box[];
  region: Region;
  session: Session;
  contextOf(requests: Requests): FetchContext;
}

/** Asks for the towns in `boxes`. A box that fails is not asked for again: point queries cover its pixels instead. */
export async function surveyTowns(
  { towns: service, boxes, region, session, contextOf }: SurveyOptions,
  { clock, compute }: Pick<Dependencies, 'clock' | 'compute'>,
): Promise<Survey> {
  const parts: Samples[] = [];
  let calls = 0;
  let failures = 0;
  let isRefused = false;
  while (calls < boxes.length && (await session.reserve(boxes.length - calls)) > 0) {
    const box = boxes[calls++]!;
    const begun = clock.elapsed();
    try {
      const towns = await session.call(1, (requests) => service.fetch(box, contextOf(requests)));
      dropImpossible(towns);
      parts.push(towns);
      failures = 0;
    } catch (error) {
      if (!(error instanceof FetchError) || error.details.wait !== undefined) throw error;
      const { status = 0 } = error.details;
      failures++;
      const isHopeless = failures === 2 || error.kind === 'key' || clock.elapsed() - begun > 5 * SECOND;
      isRefused = REFUSALS.includes(status);
      if (isHopeless) break;
    }
  }
  if (parts.length === 0) return { gaps: region, calls, isRefused };

  const all = mergeSamples(parts);
  // A town whose temperature is unknown or impossible must not keep its pixels from a query of their own.
  const withTemperature = [...all.points.keys()].filter((town) => !Number.isNaN(all.values.temperature[town]));
  const usable = withTemperature.length > 0 ? pickSamples(all, withTemperature) : all;
  const { used, lit } = await compute('nearestTowns', region, usable.points, service.radiusKm);
  if (used.length === 0) return { gaps: region, calls, isRefused: false };
  const gaps = { ...region, lit, gridId: `${region.gridId} gaps` };
  return { towns: pickSamples(usable, used), gaps, calls, isRefused: false };
}
