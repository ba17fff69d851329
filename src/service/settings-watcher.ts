import { realpathSync, unwatchFile, watch, watchFile } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Cancel, type Clock, SECOND } from '../base/clock.ts';

/** Polling this often costs more than all else that a still map does, so it is kept for when nothing else works. */
const QUICK_POLL = 0.5 * SECOND;
const SLOW_POLL = 10 * SECOND;
/** Longer than a quick poll, so that a file which is still being written is seen to change again before it is read. */
const SETTLE_TIME = 0.7 * SECOND;
/** What a refused edit lacks may turn up without another edit, as a file of LED positions does. */
const RETRY_DELAY = 30 * SECOND;

function targetOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Undefined if the system refuses. */
function watchNames(folder: string, isWanted: (name: string | null) => boolean, onChange: () => void) {
  try {
    return watch(folder, { persistent: false }, (_, name) => isWanted(name) && onChange()).on('error', () => {});
  } catch {
    return undefined;
  }
}

/** It is the folder that is watched, since an editor may replace the file. */
const watchInFolder = (path: string, onChange: () => void) =>
  watchNames(dirname(path), (name) => name === basename(path), onChange);

/** The system announces a change at once, but not on a network share or behind a new link, so the file is polled too. */
function watchForChanges(path: string, onChange: () => void): Cancel {
  const watchers = [...new Set([path, targetOf(path)])].map((file) => watchInFolder(file, onChange));
  watchFile(path, { interval: watchers.every(Boolean) ? SLOW_POLL : QUICK_POLL, persistent: false }, onChange);
  return () => {
    for (const watcher of watchers) watcher?.close();
    unwatchFile(path, onChange);
  };
}

/** Watches all that is in a folder, also when the folder itself is made later, or replaced. */
function watchFolder(folder: string, onChange: () => void): Cancel {
  let inside = watchNames(folder, () => true, onChange);
  const outside = watchInFolder(folder, () => {
    inside?.close();
    inside = watchNames(folder, () => true, onChange);
    onChange();
  });
  return () => {
    inside?.close();
    outside?.close();
  };
}

/** Calls `reload` once at the start, and whenever the file or a region has changed; again later if it gives false. */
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
  const watches = [watchForChanges(path, onChange), watchFolder(join(dirname(path), 'regions'), onChange)];
  onChange();
  return {
    stop() {
      isStopped = true;
      cancel();
      for (const stopWatching of watches) stopWatching();
    },
  };
}
