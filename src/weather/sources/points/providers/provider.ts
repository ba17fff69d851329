import type { HttpReply } from '../../../../base/http.ts';
import type { Region } from '../../../../region/region.ts';
import type { AirIndex } from '../../../model/air.ts';
import type { Attribution } from '../../../model/forecast.ts';
import type { ByQuantity, Quantity } from '../../../model/quantities.ts';
import type { SamplePoint, Samples } from '../../../model/samples.ts';

/** The most calls that a provider accepts. A limit that is left out does not apply. */
export interface Limits {
  perMinute?: number;
  perHour?: number;
  perDay?: number;
  perMonth?: number;
}

export interface FetchContext {
  region: Region;
  /** Milliseconds since 1970. */
  now: number;
  /** The hours that a series should reach, before and after the present whole hour. */
  hoursBack: number;
  hoursAhead: number;
  signal: AbortSignal;
  /** A GET with time-outs, a size limit, redirects and the user's proxy. It throws unless a whole reply arrives. */
  get(url: string, headers?: Record<string, string>): Promise<HttpReply>;
}

/** A provider's answer. One that passes on another's weather also says whose it is, and how old. */
export interface Report extends Omit<Samples, 'values'> {
  /** As in `Samples`. A quantity that is left out is unknown. */
  values: ByQuantity<Quantity, Float32Array>;
  source?: Attribution;
  /** The index that `values.airQuality` is on, if it has any. */
  airIndex?: AirIndex;
  /** When the weather was first fetched. A report with the same time as the last one counts as unchanged. */
  fetchedAt?: number;
  /** For weather that is passed on: when its publisher should have replaced it. */
  staleAt?: number;
  /** The end of the time that it covers. Default: the end of its series, or a short while for a single time. */
  validUntil?: number;
}

/** A source of weather. Pacing, retries, the cache and the dropping of impossible values are done for it. */
export interface Provider {
  /** What messages call it. It also names its cache and its ledger. */
  name: string;
  source: Attribution;
  /** Each point counts as one call. */
  limits?: Limits;
  /** The shortest useful time between refreshes. Default: 60. */
  refreshMinutes?: number;
  /** The most points in one `fetch`. With 0 it is asked once a refresh, for no points, and brings its own. */
  batchSize: number;
  /** Weather at `points`, in their order. */
  fetch(points: SamplePoint[], context: FetchContext): Promise<Report>;
}

/** The start of a provider's URLs, also when the user has pasted more of one. */
export function baseUrl(url: string, endpoints: RegExp): string {
  const base = new URL(url);
  Object.assign(base, { search: '', hash: '', pathname: base.pathname.replace(endpoints, '') });
  return base.href.replace(/\/+$/, '');
}

/** Degrees for a URL, to about ten metres. */
export function degrees(value: number): number {
  return Math.round(value * 1e4) / 1e4;
}
