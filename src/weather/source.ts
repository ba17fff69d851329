// What a source is. It knows one service and calls no other source: its result goes to `compose` as data, and what
// `compose` makes of all the results comes back as data too.
import type { Region } from '../region/region.ts';
import type { Demand } from './demand.ts';
import type { Dependencies } from './dependencies.ts';
import type { FetchError } from './fetch-error.ts';
import type { Result, Wishes } from './results.ts';

/** Makes a source for one map, and starts nothing. It gives undefined when the demand has no use for the source. */
export type OpenSource = (
  region: Region,
  demand: Demand,
  deps: Dependencies,
) => Source | undefined | Promise<Source | undefined>;

export interface Source {
  /** What the log and the status call it, as in "Radar from RainViewer is arriving again." */
  title: string;
  /** What the log says of it at the start, such as its plan or its terms. */
  introduction?: string;
  /** Set where the maps must not fetch at the same time. */
  takesTurns?: boolean;
  /** Reads the cache, without touching the network. */
  load?(): Promise<void>;
  /** In milliseconds: 0 or less when it is due, and Infinity while it is not wanted. */
  dueIn(wishes: Wishes): number;
  /**
   * It must leave `dueIn` above 0, or give a time in milliseconds to be left alone for: otherwise it is called again at
   * once. When it throws, the runner tries again later.
   */
  fetch(turn: Turn): Promise<number | undefined>;
  /** The first pause after a fault, and the longest that it grows to. Default: 30 seconds and 5 minutes. */
  retryPauses?(fault: FetchError): [first: number, longest: number];
  /** What it holds now, as one of the kinds in results.ts. Large parts must stay the same objects for as long as they are unchanged. */
  result(): Result;
  /** Saves what it still can. */
  close?(): Promise<void>;
}

/** One call of `fetch`. */
export interface Turn {
  /** How the turns before it went, if badly. */
  failure?: Failure;
  /** Has the result composed as it stands, and gives what is wished for then. */
  publish(): Wishes;
}

export interface Failure {
  fault: FetchError;
  /** How many turns in a row have failed. */
  count: number;
}

/** A source at one moment, as `compose` and the status see it. */
export interface SourceReport<Of extends Result = Result> {
  title: string;
  result: Of;
  failure?: Failure;
}

export const reportsOf = <Kind extends Result['kind']>(kind: Kind, reports: SourceReport[]) =>
  reports.filter(({ result }) => result.kind === kind) as SourceReport<Extract<Result, { kind: Kind }>>[];
