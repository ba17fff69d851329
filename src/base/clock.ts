export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Undoes a timer or a subscription. Calling it again does nothing. */
export type Cancel = () => void;

/** All times are in milliseconds. */
export interface Clock {
  /** Wall time since 1970. A Pi has no real-time clock, so this can jump either way. */
  now(): number;
  /** Time since an arbitrary start, which never jumps. */
  elapsed(): number;
  /** Runs `action` once `delay` of elapsed time has passed. */
  after(delay: number, action: () => void): Cancel;
}

/** setTimeout fires at once when given more than this. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(delay, action) {
    const timer = setTimeout(action, Math.min(Math.max(delay, 0), LONGEST_TIMEOUT));
    return () => clearTimeout(timer);
  },
};

/** Resolves after `delay`, or rejects with the signal's reason as soon as it aborts. */
export function sleep(clock: Clock, delay: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => {
      cancel();
      reject(signal?.reason);
    };
    const cancel = clock.after(delay, () => {
      signal?.removeEventListener('abort', abort);
      resolve();
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}
