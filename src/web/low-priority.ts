import type { ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';

/** A busy processor makes a panel flicker, so a child's work gives way to it. */
export function yieldToPanel({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The child has ended, or the system forbids it. The work is done either way.
  }
}
