// One hour of the map, from the chosen model and from whatever must fill in for it: an earlier run past the end of a
// short one, and wider models for empty margins and missing quantities. Each fades into the next, so no seam shows.
import { HOUR } from '../../../base/clock.ts';
import { runInSlices, type Work } from '../../../base/slices.ts';
import { blur } from '../../maths/blur.ts';
import { type Field, factsOf, quantityOf } from '../../model/quantities.ts';
import type { GridHour } from './assemble.ts';
import { type Bucket, type Run, unlessLacking } from './bucket.ts';
import { fitOf } from './choose.ts';
import { MODELS, type Model } from './models.ts';
import { openModel, type Planes, type Target } from './read-model.ts';
import { variablesFor } from './variables.ts';

/** A run fades out over its last hours. */
const FADE_HOURS = 3;
/** A model fades out towards its edge over this share of the panel's longer side. */
const FADE_SHARE = 0.12;
const LEVELLING_SHARE = 0.5;
const LEAST_FADE_PIXELS = 4;
/** Every model has a long run at least this often. */
const HOURS_BETWEEN_LONG_RUNS = 6;
/** Where no model says how much is snow, it all is below this temperature. */
const SNOW_BELOW_CELSIUS = 0.5;

/** A run's first step has no rain, since that is summed over the step before. */
const reaches = ({ runAt, times }: Run, time: number) => time > runAt && time >= times[0]! && time <= times.at(-1)!;
const strengthOf = ({ times }: Run, time: number) =>
  Math.min(((times.at(-1)! - time) / HOUR + 1) / (FADE_HOURS + 1), 1);

/** For each pixel of the panel, about how many pixels away the nearest gap in `plane` is. */
function distancesToGaps({ region: { width, height }, pixels }: Target, plane: Float32Array): Float32Array {
  const distances = new Float32Array(width * height).fill(Infinity);
  for (let n = 0; n < plane.length; n++) if (Number.isNaN(plane[n])) distances[pixels[n]!] = 0;
  // A chamfer transform: one sweep from the top left, and one back.
  for (const way of [1, -1]) {
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const at = way > 0 ? row * width + column : distances.length - 1 - row * width - column;
        const above = at - way * width;
        let least = distances[at]!;
        if (column > 0) least = Math.min(least, distances[at - way]! + 1);
        if (row > 0) least = Math.min(least, distances[above]! + 1);
        if (row > 0 && column > 0) least = Math.min(least, distances[above - way]! + Math.SQRT2);
        if (row > 0 && column < width - 1) least = Math.min(least, distances[above + way]! + Math.SQRT2);
        distances[at] = least;
      }
    }
  }
  return distances;
}

/** From 0 at a gap to 1 at `reach` pixels from it, with no corner at either end. */
function ease(distance: number, reach: number): number {
  const inwards = Math.min(distance / reach, 1);
  return inwards * inwards * (3 - 2 * inwards);
}

const reachOf = ({ region }: Target, share: number) =>
  Math.max(share * Math.max(region.width, region.height), LEAST_FADE_PIXELS);

/** Where one model is warmer or windier all over, a short fade would show as a ridge. This spreads that difference wide. */
function* levelled(
  target: Target,
  field: Field,
  top: Float32Array,
  below: Float32Array,
  distances: Float32Array,
): Work<Float32Array> {
  const { region, pixels } = target;
  const differences = new Float32Array(distances.length).fill(Number.NaN);
  for (let n = 0; n < top.length; n++) differences[pixels[n]!] = below[n]! - top[n]!;
  const offsets = blur(region, differences, Math.round(reachOf(target, FADE_SHARE)));
  const reach = reachOf(target, LEVELLING_SHARE);
  const [least, most] = quantityOf(field) === 'windDirection' ? [-Infinity, Infinity] : factsOf(field).range;
  return top.map((value, n) => {
    const offset = (offsets[pixels[n]!]! || 0) * (1 - ease(distances[pixels[n]!]!, reach));
    return Math.min(Math.max(value + offset, least), most);
  });
}

/** `top` over `below`, at `strength` from 0 to 1, and fading towards its own gaps. */
function* blend(
  target: Target,
  field: Field,
  top: Float32Array,
  below: Float32Array,
  strength: number,
): Work<Float32Array> {
  const distances = countGaps(top) > 0 ? distancesToGaps(target, top) : undefined;
  yield;
  // Rain and cloud come in patches, and an offset would spread them over dry ground and clear sky.
  const isEven = factsOf(field).pattern !== 'sky';
  const upper = distances && isEven ? yield* levelled(target, field, top, below, distances) : top;
  const reach = reachOf(target, FADE_SHARE);
  return upper.map((value, n) => {
    if (Number.isNaN(value)) return below[n]!;
    const share = distances ? strength * ease(distances[target.pixels[n]!]!, reach) : strength;
    return Number.isNaN(below[n]) ? value : below[n]! + (value - below[n]!) * share;
  });
}

/** Two models put their showers in different places, so only the share that is snow carries over from one to the other. */
function snowFor({ precipitation, temperature }: Planes, below: Planes): Float32Array | undefined {
  return precipitation?.map((rate, n) => {
    const share = (below.snow?.[n] ?? Number.NaN) / (below.precipitation?.[n] ?? Number.NaN);
    const isCold = (temperature?.[n] ?? Number.NaN) < SNOW_BELOW_CELSIUS;
    return rate * (Number.isFinite(share) ? Math.min(share, 1) : Number(isCold));
  });
}

function* fillIn(target: Target, top: Planes, below: Planes, fields: Field[], strength: number): Work<Planes> {
  const planes = { ...top };
  if (fields.includes('snow')) planes.snow ??= snowFor(top, below);
  for (const field of fields) {
    const upper = planes[field];
    const lower = below[field];
    planes[field] = upper && lower ? yield* blend(target, field, upper, lower, strength) : (upper ?? lower);
    yield;
  }
  return planes;
}

export function countGaps(plane: Float32Array, length = plane.length): number {
  let gaps = 0;
  for (let n = 0; n < length; n++) if (Number.isNaN(plane[n])) gaps++;
  return gaps;
}

/** Nothing is asked of a wider model, or of an earlier run, until an hour needs it. */
export function openModelBlend(latest: Run, target: Target, bucket: Bucket, signal: AbortSignal) {
  const layerOf = (model: Model) => ({
    model,
    reader: openModel(model, target, bucket, signal),
    /** Newest first. An entry is undefined where the bucket lacks that run. */
    runs: (model === latest.model ? [latest] : []) as (Run | undefined)[],
  });
  const wider = latest.model.fillFrom.map((name) => MODELS[name]);
  const layers = [latest.model, ...wider.filter((model) => fitOf(model, target.region).coverage > 0)].map(layerOf);
  let coverage: number | undefined;

  /** The run that is `back` runs before a model's latest. */
  async function runOf({ model, runs }: (typeof layers)[0], back: number): Promise<Run | undefined> {
    if (runs.length === 0) runs.push(await bucket.latestRun(model).catch(unlessLacking));
    if (runs[0] && back === runs.length) {
      const runAt = runs[0].runAt - back * model.hoursBetweenRuns * HOUR;
      runs.push(await bucket.earlierRun(model, runAt).catch(unlessLacking));
    }
    return runs[back];
  }

  /** `fields` at `time`, from the layers at `depth` and below, starting `back` runs before that layer's latest. */
  async function read(time: number, fields: Field[], used: Set<Run>, depth = 0, back = 0): Promise<Planes> {
    const layer = layers[depth];
    if (!layer) return {};
    const fromWider = (wanted: Field[]) => read(time, wanted, used, depth + 1);
    const fromEarlier = (wanted: Field[]) => read(time, wanted, used, depth, back + 1);
    if (back * layer.model.hoursBetweenRuns > HOURS_BETWEEN_LONG_RUNS) return fromWider(fields);
    const run = await runOf(layer, back);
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
    return runInSlices(fillIn(target, top, below, lacking, strength), signal);
  }

  return {
    /** The share of the lit pixels for which the chosen model itself has values, once some of it has been read. */
    coverage: () => coverage,
    ground: () => layers[0]!.reader.ground(latest),
    async hour(time: number, fields: Field[]): Promise<GridHour> {
      const used = new Set<Run>();
      const planes = await read(time, fields, used);
      return { planes, runs: [...used].map(({ model, runAt }) => ({ model: model.name, runAt })) };
    },
  };
}
