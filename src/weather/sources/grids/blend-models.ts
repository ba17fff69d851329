// One hour of the map, from the chosen model and from whatever must fill in for it: an earlier run past the end of a
// short one, and wider models for empty margins and missing quantities. Each fades into the next, so no seam shows.
import { HOUR } from '../../../base/clock.ts';
import { unlessLacking } from '../../fetch-error.ts';
import type { Compute } from '../../jobs.ts';
import type { Field } from '../../model/quantities.ts';
import type { Bucket, Run } from './bucket.ts';
import { MODELS, type Model } from './models.ts';
import { countGaps, type Planes, type Target } from './planes.ts';
import { openModel } from './read-model.ts';
import { remembering } from './remembering.ts';
import { variablesFor } from './variables.ts';

/** A run fades out over its last hours. */
const FADE_HOURS = 3;
/** Every model has a long run at least this often. */
const HOURS_BETWEEN_LONG_RUNS = 6;
/** Where no model says how much is snow, it all is below this temperature. */
const SNOW_BELOW_CELSIUS = 0.5;

/** A run's first step has no rain, since that is summed over the step before. */
const reaches = ({ runAt, times }: Run, time: number) => time > runAt && time >= times[0]! && time <= times.at(-1)!;
const strengthOf = ({ times }: Run, time: number) =>
  Math.min(((times.at(-1)! - time) / HOUR + 1) / (FADE_HOURS + 1), 1);

/** Two models put their showers in different places, so only the share that is snow carries over from one to the other. */
function snowFor({ precipitation, temperature }: Planes, below: Planes): Float32Array | undefined {
  return precipitation?.map((rate, n) => {
    const share = (below.snow?.[n] ?? Number.NaN) / (below.precipitation?.[n] ?? Number.NaN);
    const isCold = (temperature?.[n] ?? Number.NaN) < SNOW_BELOW_CELSIUS;
    return rate * (Number.isFinite(share) ? Math.min(share, 1) : Number(isCold));
  });
}

/** Nothing is asked of a wider model, or of an earlier run, until an hour needs it. */
export function openModelBlend(latest: Run, target: Target, bucket: Bucket, compute: Compute) {
  const { region, pixels } = target;
  const panel = { width: region.width, height: region.height, pixels };
  const models = [latest.model, ...latest.model.fillFrom.map((name) => MODELS[name])];
  const layers = models.map((model) => ({ model, reader: openModel(model, target, bucket, compute) }));
  const runs = remembering<Run | undefined>();
  let coverage: number | undefined;

  async function findRun(model: Model, back: number): Promise<Run | undefined> {
    if (back > 0) {
      const newest = await runOf(model, 0);
      return newest && bucket.earlierRun(model, newest.runAt - back * model.hoursBetweenRuns * HOUR);
    }
    if (model === latest.model) return latest;
    const fit = await compute('fitOf', model, region);
    return fit.coverage > 0 ? bucket.latestRun(model) : undefined;
  }

  /** The run that is `back` runs before a model's latest, if the bucket has it and it touches the map. */
  const runOf = (model: Model, back: number) =>
    runs(`${model.name} ${back}`, () => findRun(model, back).catch(unlessLacking));

  async function fillIn(top: Planes, below: Planes, fields: Field[], strength: number): Promise<Planes> {
    const planes = { ...top };
    if (fields.includes('snow')) planes.snow ??= snowFor(top, below);
    for (const field of fields) {
      const upper = planes[field];
      const lower = below[field];
      planes[field] =
        upper && lower ? await compute('fadeOver', panel, field, upper, lower, strength) : (upper ?? lower);
    }
    return planes;
  }

  /** `fields` at `time`, from the layers at `depth` and below, starting `back` runs before that layer's latest. */
  async function read(time: number, fields: Field[], used: Set<Run>, depth = 0, back = 0): Promise<Planes> {
    const layer = layers[depth];
    if (!layer) return {};
    const fromWider = (wanted: Field[]) => read(time, wanted, used, depth + 1);
    const fromEarlier = (wanted: Field[]) => read(time, wanted, used, depth, back + 1);
    if (back * layer.model.hoursBetweenRuns > HOURS_BETWEEN_LONG_RUNS) return fromWider(fields);
    const run = await runOf(layer.model, back);
    if (run && fields.every((field) => variablesFor(run, field).length === 0)) return fromWider(fields);
    // An earlier run that is about to end has nothing to add.
    if (!run || !reaches(run, time) || (back > 0 && strengthOf(run, time) < 1)) return fromEarlier(fields);

    const withRain = fields.includes('snow') ? [...new Set<Field>([...fields, 'precipitation'])] : fields;
    const top = await layer.reader.read(run, time, withRain);
    if (Object.values(top).some((plane) => plane && countGaps(plane) < plane.length)) used.add(run);
    if (depth === 0 && top.temperature) coverage = 1 - countGaps(top.temperature) / target.litCount;
    const strength = strengthOf(run, time);
    const lacking = fields.filter((field) => strength < 1 || !top[field] || countGaps(top[field]) > 0);
    if (lacking.length === 0) return top;
    const below = await (strength < 1 ? fromEarlier : fromWider)(lacking);
    return fillIn(top, below, lacking, strength);
  }

  return {
    /** The share of the lit pixels for which the chosen model itself has values, once some of it has been read. */
    coverage: () => coverage,
    ground: () => layers[0]!.reader.ground(latest),
    async hour(time: number, fields: Field[]) {
      const used = new Set<Run>();
      const planes = await read(time, fields, used);
      return { planes, runs: [...used].map(({ model, runAt }) => ({ model: model.name, runAt })) };
    },
  };
}
