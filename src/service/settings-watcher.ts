import { realpathSync, unwatchFile, watch, watchFile } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type Cancel, type Clock, SECOND } from '../base/clock.ts';

/** Polling this often costs more than all else that a still map does, so it is kept for when nothing else works. */
const QUICK_POLL = 0.5 * SECOND;
const SLOW_POLL = 10 * SECOND;
/** Longer than a quick poll, so that a file which is still being written is seen to change again before it is read. */
const SETTLE_TIME = 0.7 * SECOND;
/** What a refused edit lacks may turn up without another edit, as a region does. */
const RETRY_DELAY = 30 * SECOND;

function targetOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** It is the folder that is watched, since an editor may replace the file. Undefined if the system refuses. */
function watchInFolder(path: string, onChange: () => void) {
  try {
    const onEvent = (_: string, name: string | null) => name === basename(path) && onChange();
    return watch(dirname(path), { persistent: false }, onEvent).on('error', () => {});
  } catch {
    return undefined;
  }
}

/** The system announces a change at once, but not on a network share or behind a new link, so the file is polled too. */
function watchForChanges(path: string, onChange: () => void): Cancel {
  const watchers = [...new Set([path, targetOf(path)])].map((file) => watchInFolder(file, onChange));
  watchFile(path, { interval: watchers.every(Boolean) ? SLOW_POLL : QUICK_POLL, persistent: false }, onChange);
  return () => {
    for (const watcher of watchers) watcher?.close();
    unwatchFile(path, onChange);
  };
}

/** Calls `reload` once at the start, and whenever the file has changed; again later if it gives false. */
export function watchSettings(path: string, clock: Clock, reload: () => Promise<boolean>): { stop(): void } {
  let cancel: Cancel = () => {};
  let isStopped = false;

  function reloadAfter(delay: number): void {
    cancel();
    const timer = clock.after(delay, async () => {
      const isInOrder = await reload();
      if (!isInOrder && !isStopped && cancel === timer) reloadAfter(RETRY_DELAY);
    });
    cancel = timer;
  }

  const onChange = () => reloadAfter(SETTLE_TIME);
  const stopWatching = watchForChanges(path, onChange);
  onChange();
  return {
    stop() {
      isStopped = true;
      cancel();
      stopWatching();
    },
  };
}
