// Fetches what one model has for the map's pixels, and has it decoded. Several hours may be read at once.
import { HOUR } from '../../../base/clock.ts';
import { printable } from '../../../base/log.ts';
import { lerp } from '../../../base/numbers.ts';
import { gridFault, unlessLacking } from '../../fetch-error.ts';
import type { Compute } from '../../jobs.ts';
import { type Field, factsOf } from '../../model/quantities.ts';
import type { Bucket, Run } from './bucket.ts';
import type { Model } from './models.ts';
import type { OmArray, OmFile } from './om-file.ts';
import { type Planes, planeLength, type Target } from './planes.ts';
import { parseShape } from './projections.ts';
import { remembering } from './remembering.ts';
import type { CellWeights } from './resample.ts';
import { variablesFor } from './variables.ts';

/** Where steps are longer than an hour, several hours need the same ones. */
const STEPS_KEPT = 3;
/** The terrain may be cut into other chunks than the weather. */
const LAYOUTS_KEPT = 2;

const layoutOf = ({ nx, ny, chunkColumns, chunkRows }: OmArray) => [nx, ny, chunkColumns, chunkRows].join();
const chunksFor = ({ chunks, chunksUpTo }: CellWeights, count: number) => chunks.slice(0, chunksUpTo[count - 1]);

export function openModel(model: Model, target: Target, bucket: Bucket, compute: Compute) {
  const hasHeights = target.region.elevation.some(Number.isFinite);
  const layouts = remembering<CellWeights>(LAYOUTS_KEPT);
  const steps = remembering<Planes>(STEPS_KEPT);
  let terrain: ReturnType<typeof readTerrain> | undefined;

  const weightsOf = (wkt: string, array: OmArray) =>
    layouts(wkt + layoutOf(array), () => compute('weightsFor', target, parseShape(wkt, array), array));

  /** The terrain's file gives no position, so it takes that of the run. */
  async function readTerrain({ wkt }: Run) {
    if (!wkt) return undefined;
    const file = await bucket.openTerrain(model);
    const array = (await file.array())!;
    const weights = await weightsOf(wkt, array);
    const [packed] = await file.fetchChunks([{ array, chunks: chunksFor(weights, target.litCount) }]);
    return compute('decodeTerrain', packed!, weights, target);
  }

  /** Without it, temperature is as the model has it. */
  function terrainOf(run: Run) {
    terrain ??= readTerrain(run).catch(unlessLacking);
    return terrain;
  }

  /** The variables of `fields` that the file has. */
  async function findVariables(file: OmFile, run: Run, fields: Field[]) {
    const found = [];
    for (const variable of new Set(fields.flatMap((field) => variablesFor(run, field)))) {
      const array = await file.array(variable.name);
      if (!array) continue;
      if (variable.unit !== undefined && array.unit !== variable.unit) {
        const unit = printable(array.unit).slice(0, 20);
        throw gridFault(`${model.title} gives ${variable.name} in "${unit}", where "${variable.unit}" is expected.`);
      }
      const made = fields.filter((field) => variablesFor(run, field).includes(variable));
      found.push({ fields: made, count: planeLength(target, made[0]!), variable, array });
    }
    return found;
  }

  async function fetchStep(run: Run, step: number, fields: Field[]): Promise<Planes> {
    const warming = hasHeights && fields.includes('temperature') ? (await terrainOf(run))?.warming : undefined;
    const file = await bucket.openStep(run, run.times[step]!);
    const found = await findVariables(file, run, fields);
    if (!found[0]) return {};
    if (new Set(found.map(({ array }) => layoutOf(array))).size > 1) {
      throw gridFault(`The variables of ${model.title} are not all on one grid.`);
    }
    const weights = await weightsOf(file.text('crs_wkt') ?? '', found[0].array);
    const packed = await file.fetchChunks(
      found.map(({ array, count }) => ({ array, chunks: chunksFor(weights, count) })),
    );
    const readings = found.map((each, i) => ({ ...each, packed: packed[i]! }));
    const hours = (run.times[step]! - (run.times[step - 1] ?? run.runAt)) / HOUR;
    return compute('decodeStep', readings, { model, weights, hours, warming });
  }

  return {
    /** The height that each lit pixel's temperature is for, if the bucket has the model's terrain. */
    ground: async (run: Run) => (await terrainOf(run))?.ground,
    /** Those of `fields` that the run has at `time`, which must lie within it. The planes must not be changed. */
    async read(run: Run, time: number, fields: Field[]): Promise<Planes> {
      const planesAt = (at: number) => steps([run.runAt, at, ...fields].join(), () => fetchStep(run, at, fields));
      const step = run.times.findIndex((at) => at >= time);
      if (run.times[step] === time) return planesAt(step);
      const [before, after] = await Promise.all([planesAt(step - 1), planesAt(step)]);
      const share = (time - run.times[step - 1]!) / (run.times[step]! - run.times[step - 1]!);
      const planes = { ...after };
      for (const field of fields.filter((each) => factsOf(each).timing === 'instant')) {
        const from = before[field];
        if (from && after[field]) planes[field] = after[field].map((to, n) => lerp(from[n]!, to, share));
      }
      return planes;
    },
  };
}
