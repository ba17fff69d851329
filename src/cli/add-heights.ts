import { systemClock } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import type { Home } from '../config/home.ts';
import type { Region } from '../region/region.ts';
import { fetchHeights } from '../weather/sources/heights.ts';
import { progressBar, withProgress } from './progress.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'];

/** Heights can take hours, so a log that is no terminal gets a line for each tenth of the way. */
function lineForEachTenth(): (done: number, total: number) => void {
  let shownTenth = -1;
  return (done, total) => {
    const tenth = Math.floor((10 * done) / total);
    if (tenth !== shownTenth) console.error(progressBar('Heights', done, total));
    shownTenth = tenth;
  };
}

/** The region with the height of each lit pixel. What has arrived outlives Ctrl-C, in the cache. */
export async function addHeights(region: Region, { settings, cacheDir }: Home, log: Log): Promise<Region> {
  const stopper = new AbortController();
  const stop = () => stopper.abort();
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    const elevation = await withProgress(({ isOnTerminal, show, logAbove }) => {
      const report = isOnTerminal
        ? (done: number, total: number) => show('Fetching heights', done, total)
        : lineForEachTenth();
      return fetchHeights(region, settings, {
        cacheDir,
        clock: systemClock,
        log: logAbove(log),
        onProgress: (_, done, total) => report(done, total),
        signal: stopper.signal,
      });
    });
    stopper.signal.throwIfAborted();
    return { ...region, elevation };
  } catch (error) {
    if (!stopper.signal.aborted) throw error;
    throw new UserError('Stopped before all the heights had arrived.', 'The same command carries on from there.');
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
