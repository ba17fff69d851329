import { HOUR } from '../../../base/clock.ts';
import { runInSlices } from '../../../base/slices.ts';
import { litPixels, type Region, unlitPixels } from '../../../region/region.ts';
import { decimalsOf, type Grid, type GridCache } from '../../cache/grids.ts';
import { keyOf } from '../../cache/store.ts';
import { FIELDS, fieldsOf, type Quantity, quantitiesFor } from '../../model/quantities.ts';
import type { Dependencies } from '../../source.ts';
import { createAssembly, type GridHour } from './assemble.ts';
import { openModelBlend } from './blend-models.ts';
import type { Bucket, Run } from './bucket.ts';
import { type Choice, HOURS_ON_SHOW, stepsFor } from './choose.ts';
import type { Planes, Target } from './read-model.ts';
import { incompleteness } from './trust.ts';

export function targetOf(region: Region, withOutside = false): Target {
  const lit = litPixels(region);
  const unlit = withOutside ? unlitPixels(region) : [];
  const pixels = new Uint32Array(lit.length + unlit.length);
  pixels.set(lit);
  pixels.set(unlit, lit.length);
  return { region, pixels, litCount: lit.length };
}

export const countHeights = ({ elevation }: Region) =>
  elevation.reduce((sum, metres) => sum + Number(!Number.isNaN(metres)), 0);

function roundedTo(plane: Float32Array, scale: number): Float32Array {
  const values = new Float32Array(plane.length);
  for (let n = 0; n < plane.length; n++) values[n] = Math.floor(plane[n]! * scale + 0.5) / scale;
  return values;
}

/** As the cache will hold them, so that a restart shows the very same map. */
function roundedPlanes(planes: Planes): Planes {
  const result: Planes = {};
  for (const field of FIELDS) {
    if (planes[field]) result[field] = roundedTo(planes[field], 10 ** decimalsOf(field));
  }
  const { snow, precipitation } = result;
  if (snow && precipitation) for (let n = 0; n < snow.length; n++) snow[n] = Math.min(snow[n]!, precipitation[n]!);
  return result;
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

export type Download = ReturnType<typeof createDownload>;

/** One run of one model for the hours ahead, an hour at a time. Hours that are in the cache are not fetched again. */
export function createDownload(options: DownloadOptions, { clock, signal }: Dependencies) {
  const { choice, run, target, shown, bucket, cache } = options;
  const { model, hoursBetweenDownloads } = choice;
  const heightCount = countHeights(target.region);
  const id = keyOf(model.name, String(run.runAt), String(heightCount));
  const firstHour = Math.floor(clock.now() / HOUR);
  const times = Array.from({ length: stepsFor(hoursBetweenDownloads) }, (_, step) => (firstHour + step) * HOUR);
  const fields = quantitiesFor(shown).flatMap(fieldsOf);
  const models = openModelBlend(run, target, bucket, signal);
  const assembly = createAssembly(target, times);
  let total = times.length;
  let ground: Float32Array | undefined;
  /** What each hour has cost that was not in the cache. */
  const costs: number[] = [];

  async function fetchHour(time: number): Promise<GridHour> {
    const before = bucket.bytesSpent();
    const { planes, runs } = await models.hour(time, fields);
    costs.push(bucket.bytesSpent() - before);
    return { planes: roundedPlanes(planes), runs };
  }

  return {
    id,
    choice,
    costs,
    coverage: models.coverage,
    progress: () => ({ done: assembly.steps(), total }),
    /** Adds the next hour. `beforeFetching` is told the bytes that the rest should cost, and may throw. */
    async advance(beforeFetching: (bytes: number) => void): Promise<void> {
      const step = assembly.steps();
      const time = times[step]!;
      const cached = await cache.readHour(id, time);
      if (!cached && costs.length === 0) beforeFetching((total - step) * choice.bytesPerHour);
      if (step === 0) ground = await models.ground();
      const hour = cached ?? (await fetchHour(time));
      const fault = incompleteness(model, { ...hour, time }, target.litCount, shown);
      if (fault && step <= HOURS_ON_SHOW) throw fault;
      if (fault) total = step;
      else await runInSlices(assembly.add(hour), signal);
      if (!fault && !cached) await cache.writeHour(id, time, hour);
    },
    /** Of the hours so far. */
    grid: (): Grid => ({
      id,
      model: model.name,
      runAt: run.runAt,
      hoursBetweenDownloads,
      wantsHeights: choice.cellsPerLed < 1,
      heightCount,
      ground,
      forecast: assembly.forecast(clock.now()),
    }),
  };
}
