import type { Clock } from '../../base/clock.ts';
import type { Log } from '../../base/log.ts';
import type { Store } from '../cache/store.ts';
import type { Connect } from '../http/connection.ts';

/** The outside world, as fetching sees it. */
export interface Surroundings {
  store: Store;
  connect: Connect;
  clock: Clock;
  log: Log;
  signal: AbortSignal;
  /** Waits; rejects once `signal` aborts. */
  pause(length: number): Promise<void>;
}
