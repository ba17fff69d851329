import type { Region } from '../region/region.ts';
import type { Forecast, Source } from './forecast.ts';
import type { Samples } from './samples.ts';

/** What one refresh brought. It is what the cache holds, being far smaller than the forecast made from it. */
export interface Snapshot {
  samples: Samples;
  source: Source;
  validFrom: number;
  validUntil: number;
  /** When the weather was fetched, here or by the publisher of a site. */
  fetchedAt: number;
  /** When the refresh began. */
  checkedAt: number;
  /** False while more points are to come. */
  isComplete: boolean;
  /** Counts the refreshes over which the points have moved. */
  round: number;
  /** The `calls` of the plan that it was fetched for. */
  plannedCalls: number;
  /** When the provider refused to list towns, though it answered for points. */
  townsRefusedAt?: number;
}

export function speaksFor(snapshot: Snapshot | undefined, time: number): boolean {
  return snapshot !== undefined && time >= snapshot.validFrom && time <= snapshot.validUntil;
}

/** `earlier` holds the samples of the refreshes before, newest first. */
export async function forecastFrom(
  region: Region,
  { samples, source, validFrom, validUntil, fetchedAt }: Snapshot,
  options: { earlier: Samples[]; signal?: AbortSignal },
): Promise<Forecast> {
  const { fillFields } = await import('./estimate/fill.ts');
  const fields = await fillFields(region, samples, options);
  const { times } = samples;
  const pixelCount = fields.temperature.length / times.length;
  return { gridId: region.gridId, pixelCount, times, fields, validFrom, validUntil, fetchedAt, source };
}
