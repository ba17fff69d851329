import { setMaxListeners } from 'node:events';
import { type Clock, sleep } from '../base/clock.ts';
import { type Connect, connect, type HttpClient } from '../base/http.ts';
import type { Log } from '../base/log.ts';
import { openStore, type Store } from './cache/store.ts';
import type { Compute } from './jobs.ts';
import { computeInWorker } from './worker.ts';

/** What the caller gives of the outside world. */
export interface Surroundings {
  clock: Clock;
  log: Log;
  /** Without one, nothing is read or written, and calls are counted for this caller alone. */
  cacheDir?: string;
  signal?: AbortSignal;
  /** Follows long work, such as "points" or "hours of ICON". */
  onProgress?(what: string, done: number, total: number): void;
  /** Hears of each wait for a service's limit. */
  onWait?(service: string, length: number): void;
  /** Stand-ins for the network, the second thread and the cache folder. */
  connect?: Connect;
  compute?: Compute;
  store?: Store;
}

/** The outside world, as the sources see it. */
export interface Dependencies extends Pick<Surroundings, 'clock' | 'log' | 'onProgress' | 'onWait'> {
  store: Store;
  compute: Compute;
  signal: AbortSignal;
  /** One pool of connections, opened by its first use. */
  http(): Promise<HttpClient>;
  /** Waits; rejects once `signal` aborts. */
  pause(length: number): Promise<void>;
  /** The one object under `key`, such as a service's budget, for all sources and maps. */
  shared<Part>(key: string, create: () => Part): Part;
  /** Aborts `signal`, and so ends every request, wait and job. */
  close(): Promise<void>;
}

export function openDependencies(surroundings: Surroundings): Dependencies {
  const { clock, log, onProgress, onWait } = surroundings;
  const closing = new AbortController();
  const { signal } = closing;
  setMaxListeners(0, signal);
  const abort = () => closing.abort(surroundings.signal?.reason);
  surroundings.signal?.addEventListener('abort', abort);
  if (surroundings.signal?.aborted) abort();
  const parts = new Map<string, unknown>();
  let client: Promise<HttpClient> | undefined;
  return {
    clock,
    log,
    onProgress,
    onWait,
    signal,
    store: surroundings.store ?? openStore(surroundings.cacheDir),
    compute: surroundings.compute ?? computeInWorker(signal),
    async http() {
      signal.throwIfAborted();
      client ??= (surroundings.connect ?? connect)();
      return client;
    },
    pause: (length) => sleep(clock, length, signal),
    shared<Part>(key: string, create: () => Part) {
      if (!parts.has(key)) parts.set(key, create());
      return parts.get(key) as Part;
    },
    async close() {
      surroundings.signal?.removeEventListener('abort', abort);
      abort();
      const opened = client;
      client = undefined;
      await (await opened?.catch(() => undefined))?.close();
    },
  };
}

/** Runs one piece of work, and leaves no socket or thread behind. */
export function withDependencies<T>(surroundings: Surroundings, work: (deps: Dependencies) => Promise<T>): Promise<T> {
  const deps = openDependencies(surroundings);
  return work(deps).finally(deps.close);
}
