/** A long computation. It yields wherever it may be paused, which should be at least every millisecond or so. */
export type Work<Result = void> = Generator<void, Result, void>;

/** Short enough for a button press to show within 20 ms. */
const SLICE_MS = 4;

/** Runs `work` to its end, letting the event loop turn between slices. Rejects once `signal` aborts. */
export async function runInSlices<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    signal?.throwIfAborted();
    const end = performance.now() + SLICE_MS;
    do {
      const step = work.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
    await new Promise((resolve) => setImmediate(resolve));
  }
}

/** Runs `work` to its end without a pause, for a piece that is known to be short. */
export function runAtOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Calls `action` for each index below `count`, pausing after each `batch`. */
export function repeat(count: number, batch: number, action: (index: number) => void): Work {
  return inBatches(count, batch, (from, to) => runBatch(from, to, action));
}

/** Calls `action` for each run of `batch` indices below `count`, pausing after each. For work of a few operations an index. */
export function* inBatches(count: number, batch: number, action: (from: number, to: number) => void): Work {
  for (let from = 0; from < count; from += batch) {
    action(from, Math.min(from + batch, count));
    yield;
  }
}

/** Apart from the generator, because the compiler optimises a plain loop much sooner. */
function runBatch(start: number, end: number, action: (index: number) => void): void {
  for (let index = start; index < end; index++) action(index);
}
