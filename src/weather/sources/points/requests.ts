import { SECOND } from '../../../base/clock.ts';
import type { HttpClient } from '../../../base/http.ts';
import type { Budget, Ledger } from '../../budget/ledger.ts';
import { asFetchError, backoff, FetchError } from '../../fetch-error.ts';
import type { Dependencies, SampleSource } from '../../source.ts';
import type { FetchContext } from './providers/provider.ts';

const weightOf = (source: SampleSource) => (source.kind === 'points' && source.callsPerPoint) || 1;
/** Keeps 10 points at 1.1 calls from costing 12. */
const ROUNDING = 1e-9;

export const callsFor = (source: SampleSource, points: number) => Math.ceil(points * weightOf(source) - ROUNDING);
export const pointsFor = (source: SampleSource, calls: number) => Math.floor(calls / weightOf(source) + ROUNDING);

export type Session = ReturnType<typeof openSession>;

export interface SessionOptions extends Pick<FetchContext, 'region'> {
  source: SampleSource;
  ledger: Ledger;
  hours?: Pick<FetchContext, 'hoursBack' | 'hoursAhead'>;
  /** The most calls that the session may make. */
  mostCalls: number;
  /** Waits for a window that is full, and gives true; or gives false to stop there. */
  waitFor?(window: keyof Budget, length: number): Promise<boolean>;
}

/** A server that has answered is worth waiting for; one that has not must not hold up a command. */
const PATIENCE = { atFirst: 8 * SECOND, afterSilence: 5 * SECOND, later: 30 * SECOND };

/** A run of requests to one provider, one at a time, each booked in the ledger first. */
export function openSession(options: SessionOptions, { connect, clock, signal }: Dependencies) {
  const { source, ledger, region, hours = { hoursBack: 0, hoursAhead: 1 } } = options;
  let connection: HttpClient | undefined;
  let callsLeft = options.mostCalls;
  let booked = 0;
  let used = 0;
  let patience = PATIENCE.atFirst;
  let date: string | undefined;

  const serverTime = () => Date.parse(date ?? '') || null;

  const get: FetchContext['get'] = async (url, headers) => {
    connection ??= await connect();
    const reply = await connection.get(url, { headers, patience, signal });
    date = reply.headers.date;
    return reply;
  };

  function settle(): void {
    ledger.settle(used);
    callsLeft -= used;
    booked = 0;
    used = 0;
  }

  let noted: string | undefined;
  /** Only for replies that are surely the provider's: a captive portal's clock can say anything. */
  function noteServerTime(): void {
    const time = date === noted ? null : serverTime();
    if (time) ledger.noteServerTime(time);
    noted = date;
  }

  return {
    source,
    /** The provider's clock at its last reply. */
    serverTime,
    /** Books calls for up to `wanted` points, waiting for a window if need be. Gives how many; 0 when no more can be. */
    async reserve(wanted: number, mayWait = true): Promise<number> {
      const least = callsFor(source, 1);
      while (booked - used < least) {
        settle();
        if (callsLeft < least) return 0;
        const grant = await ledger.book(Math.min(callsFor(source, wanted), callsLeft), least);
        booked = grant.calls;
        if (grant.window && !(mayWait && (await options.waitFor?.(grant.window, grant.wait)))) return 0;
      }
      return Math.min(wanted, pointsFor(source, booked - used));
    },
    /** Makes a request for as many points as `reserve` has booked. Throws a FetchError, unless aborted. */
    async call<T>(points: number, request: (context: FetchContext) => Promise<T>): Promise<T> {
      const calls = callsFor(source, points);
      signal.throwIfAborted();
      used += calls;
      const begun = clock.elapsed();
      try {
        const result = await request({ region, signal, get, now: clock.now(), ...hours });
        patience = PATIENCE.later;
        noteServerTime();
        return result;
      } catch (error) {
        signal.throwIfAborted();
        const fault = asFetchError(error, source.name);
        const wasSilent = patience === PATIENCE.atFirst && clock.elapsed() - begun > PATIENCE.afterSilence;
        if (wasSilent) patience = PATIENCE.afterSilence;
        if (fault.details.isFree) used -= calls;
        if (fault.kind === 'quota') noteServerTime();
        if (fault.details.wait !== undefined) ledger.block(fault.details.wait);
        throw fault;
      }
    },
    async close(): Promise<void> {
      settle();
      await ledger.release();
      await connection?.close();
    },
  };
}

export interface BatchRun<Item> {
  items: Item[];
  batchSize: number;
  session: Session;
  /** How many failures in a row end a run in which nothing has worked yet. */
  firstTries: number;
  /** Earlier runs that failed. After any, the run starts with a probe, so that a long outage costs next to nothing. */
  failedRuns?: number;
  /** Makes one request through the session. */
  request(items: Item[]): Promise<void>;
}

const MOST_TRIES = 3;
const MOST_FAILURES_IN_A_ROW = 3;
/** Before anything has worked, one request that times out is enough. */
const LONGEST_FAILING = 4 * SECOND;
/** What a provider that has failed is asked for, until it answers. */
const PROBE_SIZE = 4;
/** Calls are booked ahead in lots of this size. A kill loses the rest of its lot, and each lot costs a write. */
const LOT = 100;

function halves<Item>(items: Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)].filter((half) => half.length > 0);
}

/** Each run after a failure probes with other items, in case one of them is the cause. */
function probeFirst<Item>({ items, failedRuns = 0 }: BatchRun<Item>): Item[] {
  const start = (Math.max(failedRuns - 1, 0) * PROBE_SIZE) % items.length;
  return items.slice(start, start + PROBE_SIZE).concat(items.toSpliced(start, PROBE_SIZE));
}

/**
 * Requests every item that the session can afford. A batch that fails is tried again later in halves, so that a bad
 * item takes few others with it. Throws when the provider refuses, or seems to be down.
 */
export async function runBatches<Item>(run: BatchRun<Item>, { clock, pause }: Dependencies): Promise<void> {
  const { session, batchSize } = run;
  const queue = [{ items: probeFirst(run), tries: 0 }];
  let waiting = run.items.length;
  let failures = 0;
  let failingSince = 0;
  let hasWorked = false;
  let largest = batchSize;
  let fault: FetchError | undefined;

  while (waiting > 0) {
    const isProbing = !hasWorked && Boolean(fault ?? run.failedRuns);
    // It is not worth waiting for quota only to hear the same fault again.
    const reserved = await session.reserve(Math.min(waiting, Math.max(batchSize, LOT)), hasWorked || !fault);
    if (reserved === 0) break;
    const { items: queued, tries } = queue[0]!;
    const items = queued.splice(0, Math.min(reserved, largest, isProbing ? PROBE_SIZE : Infinity));
    if (queued.length === 0) queue.shift();
    if (failures === 0) failingSince = clock.elapsed();
    try {
      await run.request(items);
      waiting -= items.length;
      failures = 0;
      hasWorked = true;
    } catch (error) {
      if (!(error instanceof FetchError) || error.isRefusal) throw error;
      fault = error;
      failures++;
      // Some proxies and slow links pass only small replies.
      if (items.length > Math.max(largest / 2, PROBE_SIZE)) largest = Math.ceil(largest / 2);
      if (tries + 1 === MOST_TRIES) waiting -= items.length;
      else queue.push(...halves(items).map((half) => ({ items: half, tries: tries + 1 })));
      if (waiting === 0) break;
      const isSlow = !hasWorked && clock.elapsed() - failingSince >= LONGEST_FAILING;
      if (isSlow || failures >= (hasWorked ? MOST_FAILURES_IN_A_ROW : run.firstTries)) throw error;
      await pause(backoff(failures, SECOND / 2, 4 * SECOND));
    }
  }
  if (fault && !hasWorked) throw fault;
}
