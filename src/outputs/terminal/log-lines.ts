import type { Cancel } from '../../base/clock.ts';

const MOST_LINES_KEPT = 200;

// A process has one standard error, so this state is the process's too. It outlives a reload of the outputs.
const recent: string[] = [];
let heldBack = 0;
let onLine: (() => void) | undefined;

/** Writes a line of the log to standard error or, while the map fills the terminal, beside the map. */
export function printLogLine(line: string): void {
  if (recent.push(line) > MOST_LINES_KEPT) recent.shift();
  if (onLine && process.stderr.isTTY) heldBack++;
  else process.stderr.write(`${line}\n`);
  onLine?.();
}

export function recentLogLines(): readonly string[] {
  return recent;
}

/** Keeps lines off the terminal and calls `listener` for each. Cancelling prints those that were held back. */
export function divertLog(listener: () => void): Cancel {
  onLine = listener;
  return () => {
    onLine = undefined;
    if (heldBack > 0) process.stderr.write(`${recent.slice(-heldBack).join('\n')}\n`);
    heldBack = 0;
  };
}
