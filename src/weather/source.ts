// Where weather comes from. Each kind of source is planned, fetched and checked in its own way, and all end in a Forecast.
import { type Clock, sleep } from '../base/clock.ts';
import { type Connect, connect } from '../base/http.ts';
import type { Log } from '../base/log.ts';
import type { Position, Region } from '../region/region.ts';
import { openStore, type Store } from './cache/store.ts';
import type { Compute } from './jobs.ts';
import type { SamplePoint, Samples } from './model/samples.ts';
import type { GridModelName, WeatherSettings } from './settings.ts';
import type { FetchContext, Provider, Report } from './sources/points/providers/provider.ts';
import { computeInWorker } from './worker.ts';

/** A source that gives Samples, from which the pixels are estimated. */
export type SampleSource = PointSource | RelaySource | DemoSource;

interface Common extends Omit<Provider, 'batchSize' | 'fetch'> {
  /** As a provider's. Our own are also given `compute`, for their long work. */
  fetch(points: SamplePoint[], context: FetchContext, compute: Compute): Promise<Report>;
  /** The server that it talks to. Each has a cache and a ledger of its own. */
  address?: string;
  /** The weather model that it asks for. Each has a cache of its own. */
  model?: string;
}

/** Answers for the points that we choose, within a quota. The pixels between them are estimated. */
export interface PointSource extends Common {
  kind: 'points';
  batchSize: number;
  /** Default: 1. */
  callsPerPoint?: number;
  /** The longest that the default schedule waits, in order to afford more points. Default: 3 times `refreshMinutes`. */
  slowestMinutes?: number;
  towns?: TownSource;
  /** Metres at up to `batchSize` places, for a call each; NaN where unknown. */
  fetchHeights?(places: Position[], context: FetchContext): Promise<number[]>;
}

/** Passes on what another has fetched, as a followed site does: one request, which brings its own points. */
export interface RelaySource extends Common {
  kind: 'relay';
}

/** Simulates weather at the points that we choose. It is marked as such, and never cached. */
export interface DemoSource extends Common {
  kind: 'demo';
  batchSize: number;
  mostPoints?: number;
}

/** A bucket of whole model grids, which are resampled to the pixels. It costs bytes rather than calls. */
export interface GridSource {
  kind: 'grid';
  address: string;
  /** Default: chosen for the map. */
  model?: GridModelName;
  bytesPerDay: number;
  /** How many maps share those bytes. */
  sharedBy?: number;
  /** For a command that is run on a schedule, and may find no cache: each run may have to download afresh. */
  downloadsPerDay?: number;
}

export type Box = [west: number, south: number, east: number, north: number];

/** Weather for every town in a box, for one call. */
export interface TownSource {
  /** A pixel this close to a town needs no query of its own. */
  radiusKm: number;
  mostSquareDegrees: number;
  fetch(box: Box, context: FetchContext): Promise<Samples>;
}

/** The outside world, as fetching sees it. */
export interface Dependencies {
  store: Store;
  connect: Connect;
  compute: Compute;
  clock: Clock;
  log: Log;
  signal: AbortSignal;
  /** Waits; rejects once `signal` aborts. */
  pause(length: number): Promise<void>;
}

export interface WeatherRequest extends Pick<Dependencies, 'clock' | 'log'> {
  region: Region;
  settings: WeatherSettings;
  /** Without one, nothing is read or written, and calls are counted for this request alone. */
  cacheDir?: string;
  signal?: AbortSignal;
  /** Stand-ins for the network, the second thread and the cache folder. */
  connect?: Connect;
  compute?: Compute;
  store?: Store;
}

export function dependenciesOf(request: WeatherRequest): Dependencies {
  const { clock, log, signal = new AbortController().signal, store = openStore(request.cacheDir) } = request;
  const pause = (length: number) => sleep(clock, length, signal);
  const { compute = computeInWorker(signal) } = request;
  return { store, connect: request.connect ?? (() => connect()), compute, clock, log, signal, pause };
}

/** Work that the feed's loop does whenever it is due, such as a provider's refresh. */
export interface Task {
  /** In milliseconds: 0 or less when it is due, and Infinity when there is nothing left to do. */
  dueIn(): number;
  /** Keeps its faults to itself, and stays due only if it has more to do. It throws only when the feed is stopping. */
  run(): Promise<void>;
}
