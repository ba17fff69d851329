import { type Clock, SECOND } from '../../base/clock.ts';
import { ProviderError } from '../providers/provider-error.ts';
import type { Session } from './session.ts';

export interface BatchRun<Item> {
  items: Item[];
  batchSize: number;
  session: Session;
  clock: Clock;
  pause(length: number): Promise<void>;
  /** How many failures in a row end a run in which nothing has worked yet. */
  firstTries: number;
  /** Earlier runs that failed. After any, a few items go first, so that a long outage costs next to nothing. */
  failedRuns?: number;
  /** Makes one request through the session. */
  request(items: Item[]): Promise<void>;
}

const MOST_TRIES = 3;
const MOST_FAILURES_IN_A_ROW = 3;
/** Two requests that time out are enough. */
const LONGEST_FAILING = 15 * SECOND;
const PROBE_SIZE = 4;

/** A pause that doubles with each failure, spread so that maps which failed together do not return together. */
export function backoff(failures: number, first: number, longest: number): number {
  return Math.min(first * 2 ** (failures - 1), longest) * (0.75 + Math.random() / 4);
}

function split<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function firstBatches<Item>({ items, batchSize, failedRuns }: BatchRun<Item>): Item[][] {
  if (!failedRuns || items.length <= PROBE_SIZE) return split(items, batchSize);
  // Other items each time, in case one of them is the cause.
  const start = ((failedRuns - 1) * PROBE_SIZE) % items.length;
  const size = Math.min(PROBE_SIZE, batchSize);
  return [items.slice(start, start + size), ...split(items.toSpliced(start, size), batchSize)];
}

/**
 * Requests every item that the session can afford. A batch that fails is tried again later in halves, so that a bad
 * item takes few others with it. Throws when the provider refuses, or seems to be down.
 */
export async function runBatches<Item>(run: BatchRun<Item>): Promise<void> {
  const { session, clock } = run;
  const queue = firstBatches(run).map((items) => ({ items, tries: 0 }));
  let waiting = run.items.length;
  let [failures, failingSince, hasWorked] = [0, 0, false];
  let fault: ProviderError | undefined;

  for (let batch = queue.shift(); batch; batch = queue.shift()) {
    const size = await session.afford(waiting);
    if (size === 0) break;
    if (size < batch.items.length) queue.unshift({ ...batch, items: batch.items.splice(size) });
    const { items, tries } = batch;
    if (failures === 0) failingSince = clock.elapsed();
    try {
      await run.request(items);
      waiting -= items.length;
      [failures, hasWorked] = [0, true];
    } catch (error) {
      if (!(error instanceof ProviderError) || error.isRefusal) throw error;
      fault = error;
      failures++;
      if (tries + 1 === MOST_TRIES) waiting -= items.length;
      else queue.push(...split(items, Math.ceil(items.length / 2)).map((half) => ({ items: half, tries: tries + 1 })));
      if (queue.length === 0) break;
      const isSlow = !hasWorked && clock.elapsed() - failingSince >= LONGEST_FAILING;
      if (isSlow || failures >= (hasWorked ? MOST_FAILURES_IN_A_ROW : run.firstTries)) throw error;
      await run.pause(backoff(failures, SECOND / 2, 4 * SECOND));
    }
  }
  if (fault && !hasWorked) throw fault;
}
