import { type Clock, MINUTE } from '../../base/clock.ts';

/** The feed's one timer. */
export interface Alarm {
  /** Waits for up to `length`, and less when rung. Rejects once the signal aborts. */
  nap(length: number): Promise<void>;
  ring(): void;
  /** Whether the wall time has jumped since this was last asked. */
  hasClockJumped(): boolean;
}

/** Timers run on elapsed time, and nothing announces that the wall time was set: it has to be looked at. */
const LONGEST_NAP = MINUTE;

export function createAlarm(clock: Clock, signal: AbortSignal): Alarm {
  let wake = () => {};
  let offset = clock.now() - clock.elapsed();
  signal.addEventListener('abort', () => wake());
  return {
    async nap(length) {
      signal.throwIfAborted();
      await new Promise<void>((resolve) => {
        const cancel = clock.after(Math.min(length, LONGEST_NAP), resolve);
        wake = () => {
          cancel();
          resolve();
        };
      });
      signal.throwIfAborted();
    },
    ring: () => wake(),
    hasClockJumped() {
      const before = offset;
      offset = clock.now() - clock.elapsed();
      return Math.abs(offset - before) > MINUTE;
    },
  };
}
