import { writtenTime } from '../../../base/local-time.ts';
import { runInSlices } from '../../../base/slices.ts';
import type { Region } from '../../../region/region.ts';
import { openByteLedger } from '../../budget/bytes.ts';
import { asFetchError, FetchError } from '../../fetch-error.ts';
import type { Quantity } from '../../model/quantities.ts';
import type { Samples } from '../../model/samples.ts';
import type { Dependencies, GridSource } from '../../source.ts';
import { openBucket } from './bucket.ts';
import { affordable, stepsFor } from './choose.ts';
import { createDownload, targetOf } from './download.ts';
import { disagreement } from './trust.ts';

const NO_CACHE = { readHour: async () => undefined, writeHour: async () => {} };

/** Reads and checks one hour of the map's model, and describes its use. Throws a FetchError if grids are not working. */
export async function probeGrid(
  source: GridSource,
  { region, shown, samples }: { region: Region; shown: readonly Quantity[]; samples?: Samples },
  deps: Dependencies,
): Promise<string> {
  const choice = affordable(await deps.compute('rankModels', region, source.model), source)[0]!;
  const { model, hoursBetweenDownloads: hours, bytesPerHour } = choice;
  const ledger = openByteLedger(source, deps);
  await ledger.sync();
  const bucket = openBucket(source, ledger, deps);
  try {
    const run = await bucket.latestRun(model);
    const download = createDownload({ choice, run, target: targetOf(region), shown, bucket, cache: NO_CACHE }, deps);
    await download.advance(() => {});
    const fault = samples && (await runInSlices(disagreement(await download.grid(), region, samples)));
    if (fault) throw fault;
    // Some faults show only in a whole download.
    const last = ledger.lastFault();
    if (last) {
      const cause = `One hour reads well now, but the last download failed. ${last.message}`;
      throw new FetchError('data', cause, last.remedy);
    }
    const perDay = Math.ceil((bytesPerHour * stepsFor(hours) * 24) / hours / 1e6);
    const cost = `about ${perDay} of ${source.bytesPerDay / 1e6} MB a day`;
    return `${model.title}, run of ${writtenTime(run.runAt)} UTC, reads well. It is fetched every ${hours} hours, for ${cost}.`;
  } catch (error) {
    throw asFetchError(error, 'the model grids');
  } finally {
    await bucket.close();
    await ledger.save();
  }
}
