import { createLog } from '../../src/base/log.ts';

/** A Log that keeps what was said in `lines`. */
export function recordingLog() {
  const lines: string[] = [];
  return { ...createLog((_, line) => lines.push(line)), lines };
}
