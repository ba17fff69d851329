import type { Clock } from '../../base/clock.ts';

/** The time by which a provider clears its counters. The local clock may be days out, and may jump. */
export interface ProviderTime {
  now(): number;
  /** Whether the provider has told the time. From then on, the local wall time plays no part. */
  isConfirmed(): boolean;
  confirm(serverTime: number): void;
  /** Evidence that `time` has been reached, for use until the provider tells. */
  notBefore(time: number): void;
}

export function createProviderTime(clock: Clock): ProviderTime {
  /** The time at which `clock.elapsed()` was zero. */
  let origin = -Infinity;
  let isConfirmed = false;

  function notBefore(time: number): void {
    if (!isConfirmed) origin = Math.max(origin, time - clock.elapsed());
  }

  return {
    now() {
      notBefore(clock.now());
      return Math.round(origin + clock.elapsed());
    },
    isConfirmed: () => isConfirmed,
    confirm(serverTime) {
      origin = serverTime - clock.elapsed();
      isConfirmed = true;
    },
    notBefore,
  };
}
