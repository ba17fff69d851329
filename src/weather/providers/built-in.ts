import type { Position } from '../../region/region.ts';
import type { Samples } from '../samples.ts';
import type { FetchContext, Provider } from './provider.ts';

export type Box = [west: number, south: number, east: number, north: number];

/** Weather for every town in a box, for one call. */
export interface TownSource {
  /** A pixel this close to a town needs no query of its own. */
  radiusKm: number;
  mostSquareDegrees: number;
  fetch(box: Box, context: FetchContext): Promise<Samples>;
}

/** What the built-in providers may add to the public interface. */
export interface BuiltInProvider extends Provider {
  /** The server that it talks to. Each has a cache and a ledger of its own. */
  address?: string;
  /** The most points that are worth asking for. */
  mostPoints?: number;
  /** The longest that the default schedule waits, in order to afford more points. Default: 3 times `refreshMinutes`. */
  slowestMinutes?: number;
  /** Its count of calls a minute is cleared on the minute, where others count the last 60 seconds. */
  countsByClockMinute?: boolean;
  towns?: TownSource;
  /** Metres at up to `batchSize` places, for a call each; NaN where unknown. */
  fetchHeights?(places: Position[], context: FetchContext): Promise<number[]>;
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
