// The kinds of provider. Each is planned and fetched in its own way.
import type { Compute } from '../../../jobs.ts';
import type { SamplePoint, Samples } from '../../../model/samples.ts';
import type { FetchContext, Provider, Report } from './provider.ts';

/** A service that gives Samples, from which the pixels are estimated. */
export type SampleService = PointService | RelayService | DemoService;

interface Common extends Omit<Provider, 'batchSize' | 'fetch'> {
  /** As a provider's. Our own are also given `compute`, for their long work. */
  fetch(points: SamplePoint[], context: FetchContext, compute: Compute): Promise<Report>;
  /** The server that it talks to. Each has a cache and a ledger of its own. */
  address?: string;
  /** The weather model that it asks for. Each has a cache of its own. */
  model?: string;
  /** Default: 1. */
  callsPerPoint?: number;
}

/** Answers for the points that we choose, within a quota. The pixels between them are estimated. */
export interface PointService extends Common {
  kind: 'points';
  batchSize: number;
  /** The longest that the default schedule waits, in order to afford more points. Default: 3 times `refreshMinutes`. */
  slowestMinutes?: number;
  towns?: TownService;
}

/** Passes on what another has fetched, as a followed site does: one request, which brings its own points. */
export interface RelayService extends Common {
  kind: 'relay';
}

/** Simulates weather at the points that we choose. It is marked as such, and never cached. */
export interface DemoService extends Common {
  kind: 'demo';
  batchSize: number;
  mostPoints?: number;
}

/** Gets a path of a service's API with its key, and throws unless `read` finds what was asked for in the JSON. */
export type Ask = <T>(
  path: string,
  context: Pick<FetchContext, 'get' | 'now'>,
  read: (body: unknown) => T | undefined,
) => Promise<T>;

export type Box = [west: number, south: number, east: number, north: number];

/** Weather for every town in a box, for one call. */
export interface TownService {
  /** A pixel this close to a town needs no query of its own. */
  radiusKm: number;
  mostSquareDegrees: number;
  fetch(box: Box, context: FetchContext): Promise<Samples>;
}
