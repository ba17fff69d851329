import type { Cancel, Clock } from '../../base/clock.ts';

/** Contacts chatter for a few milliseconds, and no finger is this quick. */
const BOUNCE_MS = 20;
const LONG_PRESS_MS = 800;

export interface Edge {
  isDown: boolean;
  /** When the kernel saw it, in milliseconds. This stays true while the service is busy. */
  time: number;
}

export type PressKind = 'press' | 'long-press';

/**
 * Turns raw edges into presses. A short press fires on the first edge of its release, with no wait for the contact
 * to settle, since only then is it known not to be a long one. A long press fires while the button is still held.
 */
export function detectPresses(clock: Clock, onPress: (kind: PressKind) => void) {
  let downSince: number | undefined;
  let lastEdge = Number.NEGATIVE_INFINITY;
  let hasFired = false;
  let cancelHold: Cancel | undefined;

  function fire(kind: PressKind): void {
    if (hasFired) return;
    hasFired = true;
    onPress(kind);
  }

  function down(time: number): void {
    // The kernel reads the level after the interrupt, so a bouncing release can begin with a second "down".
    if (downSince !== undefined && !hasFired) return;
    if (Math.abs(time - lastEdge) >= BOUNCE_MS) hasFired = false;
    downSince = time;
    cancelHold?.();
    cancelHold = clock.after(LONG_PRESS_MS, () => fire('long-press'));
  }

  function up(time: number): void {
    const held = time - (downSince ?? time);
    reset();
    if (held >= BOUNCE_MS) fire(held >= LONG_PRESS_MS ? 'long-press' : 'press');
  }

  /** Forgets a press in progress. */
  function reset(): void {
    cancelHold?.();
    downSince = undefined;
  }

  return {
    reset,
    take({ isDown, time }: Edge): void {
      (isDown ? down : up)(time);
      lastEdge = time;
    },
  };
}
