import { HOUR } from '../../../base/clock.ts';
import { writtenTime } from '../../../base/local-time.ts';
import { litPixels, type Region, unlitPixels } from '../../../region/region.ts';
import type { Grid, GridCache } from '../../cache/grids.ts';
import { keyOf } from '../../cache/store.ts';
import type { Dependencies } from '../../dependencies.ts';
import { type FetchError, gridFault } from '../../fetch-error.ts';
import {
  FIELDS,
  factsOf,
  fieldsOf,
  listQuantities,
  type Quantity,
  quantitiesFor,
  quantityOf,
} from '../../model/quantities.ts';
import { assemble, type GridHour } from './assemble.ts';
import { openModelBlend } from './blend-models.ts';
import type { Bucket, Run } from './bucket.ts';
import { type Choice, HOURS_ON_SHOW, stepsFor } from './choose.ts';
import type { Model } from './models.ts';
import { countGaps, type Planes, type Target } from './planes.ts';

/** By this many hours, a download shows what it costs and whether it agrees with the points. They come one by one. */
export const TRIAL_HOURS = 3;
/** After the trial, this many are under way together, so that requests go on while an hour is decoded or saved. */
const HOURS_AT_ONCE = 4;

export function targetOf(region: Region, withOutside = false): Target {
  const lit = litPixels(region);
  const unlit = withOutside ? unlitPixels(region) : [];
  return { region, pixels: Uint32Array.from([...lit, ...unlit]), litCount: lit.length };
}

export const countHeights = ({ elevation }: Region) =>
  elevation.reduce((sum, metres) => sum + Number(!Number.isNaN(metres)), 0);

/** Every lit pixel needs every quantity, but for optional ones that no layer shows. */
function incompleteness(
  model: Model,
  { planes, time }: { planes: Planes; time: number },
  litCount: number,
  shown: readonly Quantity[],
): FetchError | undefined {
  const needed = FIELDS.filter((field) => !factsOf(field).optional || shown.includes(quantityOf(field)));
  const lacking = needed.filter((field) => !planes[field] || countGaps(planes[field], litCount) > 0);
  if (lacking.length === 0) return undefined;
  const what = listQuantities([...new Set(lacking.map(quantityOf))]);
  return gridFault(
    `${model.title} and the wider models give no ${what} for some of the map at ${writtenTime(time)} UTC.`,
  );
}

export interface DownloadOptions {
  choice: Choice;
  run: Run;
  target: Target;
  /** What the map's layers show. */
  shown: readonly Quantity[];
  bucket: Bucket;
  cache: Pick<GridCache, 'readHour' | 'writeHour'>;
}

/** An hour, or what it lacks. */
type Obtained = { hour: GridHour; isNew: boolean } | { fault: FetchError };

export type Download = ReturnType<typeof createDownload>;

/**
 * One run of one model for the hours ahead. Hours that are in the cache are not fetched again. It cannot go on after a
 * fault, and closing the bucket ends the hours that are still under way.
 */
export function createDownload(options: DownloadOptions, { clock, compute }: Dependencies) {
  const { choice, run, target, shown, bucket, cache } = options;
  const { model, hoursBetweenDownloads } = choice;
  const heightCount = countHeights(target.region);
  const id = keyOf(model.name, String(run.runAt), String(heightCount));
  const firstHour = Math.floor(clock.now() / HOUR);
  const times = Array.from({ length: stepsFor(hoursBetweenDownloads) }, (_, step) => (firstHour + step) * HOUR);
  const fields = quantitiesFor(shown).flatMap(fieldsOf);
  const models = openModelBlend(run, target, bucket, compute);
  /** They stay packed until the end, in a quarter of the memory. */
  const hours: GridHour[] = [];
  const underWay: Promise<Obtained>[] = [];
  /** The bytes spent while each hour was awaited that was not in the cache. Hours overlap, so use only their mean. */
  const costs: number[] = [];
  let counted = bucket.bytesSpent();
  let total = times.length;
  let ground: Float32Array | undefined;

  async function obtain(step: number, beforeFetching: (bytes: number) => void): Promise<Obtained> {
    const time = times[step]!;
    const cached = await cache.readHour(id, time);
    if (!cached && costs.length === 0) beforeFetching((total - step) * choice.bytesPerHour);
    if (step === 0) {
      ground = await models.ground();
      counted = bucket.bytesSpent();
    }
    if (cached) return { hour: cached, isNew: false };
    const { planes, runs } = await models.hour(time, fields);
    const fault = incompleteness(model, { planes, time }, target.litCount, shown);
    return fault ? { fault } : { hour: { time, runs, planes: await compute('packPlanes', planes) }, isNew: true };
  }

  return {
    id,
    choice,
    costs,
    coverage: models.coverage,
    progress: () => ({ done: hours.length, total }),
    /** Adds the next hour. `beforeFetching` is told the bytes that the rest should cost, and may throw. */
    async advance(beforeFetching: (bytes: number) => void): Promise<void> {
      const step = hours.length;
      const end = Math.min(step + (costs.length < TRIAL_HOURS ? 1 : HOURS_AT_ONCE), total);
      for (let next = step + underWay.length; next < end; next++) {
        const obtained = obtain(next, beforeFetching);
        // Its fault is thrown when its turn comes, which may be never.
        obtained.catch(() => {});
        underWay.push(obtained);
      }
      const result = await underWay.shift()!;
      if ('fault' in result) {
        if (step <= HOURS_ON_SHOW) throw result.fault;
        total = step;
        return;
      }
      hours.push(result.hour);
      if (!result.isNew) return;
      costs.push(bucket.bytesSpent() - counted);
      counted = bucket.bytesSpent();
      await cache.writeHour(id, result.hour);
    },
    /** Of the hours so far. */
    async grid(): Promise<Grid> {
      return {
        id,
        model: model.name,
        runAt: run.runAt,
        hoursBetweenDownloads,
        wantsHeights: choice.cellsPerLed < 1,
        heightCount,
        ground,
        // Each hour was either packed here or checked as it was read.
        forecast: (await assemble(target, hours, clock.now(), compute))!,
      };
    },
  };
}
