import { type Clock, SECOND } from '../base/clock.ts';

/**
 * Left alone, V8 grows its heap by tens of megabytes under a stream of frames or a refresh, and keeps them.
 * Call this once the start is over: with these flags, collections are more frequent and Node's own modules load slower.
 */
export async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
}

/**
 * undici's HTTP parser is WebAssembly. After some hundreds of replies V8 would compile it again for speed, which takes
 * 30 MB for a moment and gains nothing on a home's line. Call this before the first request.
 */
export async function compileWasmOnce(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
}

const CHECK_INTERVAL = 10 * SECOND;
/** A still map takes a fraction of this much processor time between two checks, and a refresh many times more. */
const BUSY_MILLISECONDS = 200;

function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Gives this thread, and those that it starts, V8's collector. Node puts it only in a context that is made afterwards. */
export async function exposeCollector(): Promise<void> {
  const [{ setFlagsFromString }, { runInNewContext }] = await Promise.all([import('node:v8'), import('node:vm')]);
  setFlagsFromString('--expose-gc');
  globalThis.gc = runInNewContext('globalThis.gc');
}

/**
 * Collects garbage once when a spell of work has ended. V8 collects as memory is allocated, and a still map allocates
 * next to none, so the forecast that a refresh has replaced could stay in memory until the next one.
 */
export function collectAfterWork(clock: Clock, { collect = globalThis.gc, cpuTime = processorTime } = {}): void {
  let wasBusy = false;
  function checkLater(): void {
    const before = cpuTime();
    clock.after(CHECK_INTERVAL, () => {
      const isBusy = cpuTime() - before > BUSY_MILLISECONDS;
      if (wasBusy && !isBusy) collect?.();
      wasBusy = isBusy;
      checkLater();
    });
  }
  checkLater();
}
