import { SECOND } from '../../../base/clock.ts';
import type { Session } from '../../budget/session.ts';
import type { Dependencies } from '../../dependencies.ts';
import { backoff, FetchError } from '../../fetch-error.ts';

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
