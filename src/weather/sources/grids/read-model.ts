// One model's weather on the map's pixels, in our own quantities and units.
import { HOUR } from '../../../base/clock.ts';
import { printable } from '../../../base/log.ts';
import { clamp } from '../../../base/numbers.ts';
import { inBatches, repeat, runInSlices, type Work } from '../../../base/slices.ts';
import type { Region } from '../../../region/region.ts';
import { RADIANS } from '../../../region/region.ts';
import { gridFault } from '../../fetch-error.ts';
import { RAIN_FIELDS } from '../../model/forecast.ts';
import { type Field, factsOf, keepInRange, QUANTITY_FACTS } from '../../model/quantities.ts';
import { isPossibleHeight } from '../../model/samples.ts';
import { THUNDERSTORMS } from '../points/providers/open-meteo.ts';
import { type Bucket, type Run, unlessLacking } from './bucket.ts';
import type { Model } from './models.ts';
import { type Chunking, decodeChunks, type OmArray, type OmFile } from './om-file.ts';
import { type Geometry, geometryOf, parseShape } from './projections.ts';
import { type CellWeights, resample, weightsFor } from './resample.ts';
import { isWind, SCALARS, type Variable, variablesFor, WIND_SPEED_AND_DIRECTION } from './variables.ts';

/** The pixels to fill. */
export interface Target {
  /** With the heights that temperature is to follow. */
  region: Region;
  /** The lit pixels, and after them the unlit ones if rain is shown there. */
  pixels: Uint32Array;
  litCount: number;
}

/** Each field at one time: a value for each lit pixel, or for every pixel of the target if it is rain or snow. */
export type Planes = Partial<Record<Field, Float32Array>>;

export const planeLength = ({ pixels, litCount }: Target, field: Field) =>
  RAIN_FIELDS.some((each) => each === field) ? pixels.length : litCount;

/** A model may have a stray value. More than this share of them means that the file is not what it seems. */
const MOST_IMPOSSIBLE = 0.001;
const CELLS_IN_A_BATCH = 16_384;
/** The terrain of a cell at sea. */
const SEA = -999;
/** Temperature follows the pixel's height fully up to this area in cells, and not at all from one cell. */
const SMALL_LED = 0.75;
export const LAPSE_PER_METRE = QUANTITY_FACTS.temperature.lapse!.usual / 1000;

/** Every weather code from the first thunderstorm's up is one. */
function markThunder(codes: Float32Array): void {
  const first = Math.min(...THUNDERSTORMS);
  for (let i = 0; i < codes.length; i++) {
    if (codes[i]! < first) codes[i] = 0;
    else if (codes[i]! >= first) codes[i] = 1;
  }
}

/** Speed and direction become the parts towards east and north, in place. */
function toParts(speeds: Float32Array, directions: Float32Array): void {
  for (let i = 0; i < speeds.length; i++) {
    const speed = speeds[i]!;
    const angle = directions[i]! * RADIANS;
    speeds[i] = -speed * Math.sin(angle);
    directions[i] = -speed * Math.cos(angle);
  }
}

/** Puts the speed in the place of `east`. */
function toSpeed(east: Float32Array, north: Float32Array): void {
  for (let i = 0; i < east.length; i++) east[i] = Math.sqrt(east[i]! * east[i]! + north[i]! * north[i]!);
}

interface Layout {
  key: string;
  geometry: Geometry;
  weights: CellWeights;
  /** Room for the cells of two variables. */
  cells: [Float32Array, Float32Array];
}

const layoutKey = (wkt: string, { nx, ny, chunkColumns, chunkRows }: Chunking) =>
  [wkt, nx, ny, chunkColumns, chunkRows].join();

export function openModel(model: Model, target: Target, bucket: Bucket, signal: AbortSignal) {
  const { region, pixels, litCount } = target;
  const hasHeights = region.elevation.some(Number.isFinite);
  let layout: Layout | undefined;
  let terrain: { ground: Float32Array; warming: Float32Array } | 'none' | undefined;

  async function layoutOf(wkt: string, array: OmArray): Promise<Layout> {
    const key = layoutKey(wkt, array);
    if (layout?.key === key) return layout;
    const geometry = geometryOf(parseShape(wkt, array));
    const weights = await runInSlices(weightsFor(region, pixels, geometry, array), signal);
    const room = () => new Float32Array(weights.chunks.length * array.chunkColumns * array.chunkRows);
    layout = { key, geometry, weights, cells: [room(), room()] };
    return layout;
  }

  const chunksFor = ({ weights }: Layout, count: number) => weights.chunks.slice(0, weights.chunksUpTo[count - 1]);

  async function readTerrain(wkt: string): Promise<typeof terrain> {
    const file = await bucket.openTerrain(model);
    const array = (await file.array())!;
    const at = await layoutOf(wkt, array);
    const chunks = chunksFor(at, litCount);
    const [cells] = at.cells;
    await runInSlices(decodeChunks(array, chunks, await file.fetchChunks(array, chunks), cells), signal);
    return runInSlices(terrainFrom(at.weights, cells), signal);
  }

  function* terrainFrom(weights: CellWeights, cells: Float32Array): Work<typeof terrain> {
    yield* repeat(cells.length, CELLS_IN_A_BATCH, (i) => {
      if (!isPossibleHeight(cells[i]!)) cells[i] = cells[i] === SEA ? 0 : Number.NaN;
    });
    const ground = yield* resample(weights, cells, litCount);
    const warming = new Float32Array(litCount);
    yield* repeat(litCount, 2048, (n) => {
      // An LED over several cells shows their mean, for which the height at its centre means nothing.
      const share = clamp((1 - weights.areas[n]!) / (1 - SMALL_LED));
      const rise = share * (region.elevation[pixels[n]!]! - ground[n]!) || 0;
      ground[n]! += rise;
      warming[n] = rise * LAPSE_PER_METRE;
    });
    return { ground, warming };
  }

  /** The terrain's file gives no position, so it takes that of the run. Without it, temperature is as the model has it. */
  async function terrainOf({ wkt }: Run) {
    terrain ??= (wkt && (await readTerrain(wkt).catch(unlessLacking))) || 'none';
    return terrain === 'none' ? undefined : terrain;
  }

  async function arraysOf(file: OmFile, variables: Variable[]): Promise<Map<Variable, OmArray>> {
    const arrays = new Map<Variable, OmArray>();
    for (const variable of variables) {
      const array = await file.array(variable.name);
      if (!array) continue;
      const { unit = '' } = array;
      if (unit !== variable.unit) {
        const found = printable(unit).slice(0, 20);
        throw gridFault(`${model.title} gives ${variable.name} in "${found}", where "${variable.unit}" is expected.`);
      }
      arrays.set(variable, array);
    }
    return arrays;
  }

  function turnToNorth({ windEast, windNorth }: Planes, { turnAt }: Geometry): void {
    for (let n = 0; n < litCount; n++) {
      const turn = turnAt(region.lon[pixels[n]!]!);
      const u = windEast![n]!;
      const v = windNorth![n]!;
      windEast![n] = u * Math.cos(turn) + v * Math.sin(turn);
      windNorth![n] = v * Math.cos(turn) - u * Math.sin(turn);
    }
  }

  /** The fields that one file has. */
  async function fetchStep(run: Run, step: number, fields: Field[]): Promise<Planes> {
    const warming = hasHeights && fields.includes('temperature') ? (await terrainOf(run))?.warming : undefined;
    const file = await bucket.openStep(run, run.times[step]!);
    const counts = new Map(fields.flatMap((f) => variablesFor(run, f).map((each) => [each, planeLength(target, f)])));
    const arrays = await arraysOf(file, [...counts.keys()]);
    const [first] = arrays.values();
    if (!first) return {};
    const wkt = file.text('crs_wkt') ?? '';
    const at = await layoutOf(wkt, first);
    if ([...arrays.values()].some((array) => layoutKey(wkt, array) !== at.key)) {
      throw gridFault(`The variables of ${model.title} are not all on one grid.`);
    }
    const fetch = async ([variable, array]: [Variable, OmArray]) =>
      [variable, await file.fetchChunks(array, chunksFor(at, counts.get(variable)!))] as const;
    const packed = new Map(await Promise.all([...arrays].map(fetch)));
    const hours = (run.times[step]! - (run.times[step - 1] ?? run.runAt)) / HOUR;

    function* decode(variable: Variable, room: Float32Array): Work<Float32Array> {
      const array = arrays.get(variable)!;
      const chunks = chunksFor(at, counts.get(variable)!);
      // Chunks at the grid's edge leave part of their room unwritten.
      const cells = room.subarray(0, chunks.length * array.chunkColumns * array.chunkRows).fill(Number.NaN);
      const scale = variable.isTotal ? array.scale * hours : array.scale;
      const offset = variable.isTotal ? array.offset / hours : array.offset;
      yield* decodeChunks({ ...array, scale, offset }, chunks, packed.get(variable)!, cells);
      let impossible = 0;
      yield* inBatches(cells.length, CELLS_IN_A_BATCH, (from, to) => {
        impossible += keepInRange(cells.subarray(from, to), variable);
        if (variable === SCALARS.thunder) markThunder(cells.subarray(from, to));
      });
      if (impossible <= MOST_IMPOSSIBLE * cells.length) return cells;
      throw gridFault(`${model.title} has impossible values of ${variable.name}.`);
    }

    function* wind(variables: Variable[]): Work<Planes> {
      const east = yield* decode(variables[0]!, at.cells[0]);
      const north = yield* decode(variables[1]!, at.cells[1]);
      const convert = (action: typeof toSpeed) =>
        inBatches(east.length, CELLS_IN_A_BATCH, (from, to) =>
          action(east.subarray(from, to), north.subarray(from, to)),
        );
      if (variables === WIND_SPEED_AND_DIRECTION) yield* convert(toParts);
      const windEast = yield* resample(at.weights, east, litCount);
      const windNorth = yield* resample(at.weights, north, litCount);
      if (model.windFollowsGrid) turnToNorth({ windEast, windNorth }, at.geometry);
      // The mean of the speeds, because opposite winds under one LED are not a calm.
      yield* convert(toSpeed);
      return { windEast, windNorth, windSpeed: yield* resample(at.weights, east, litCount) };
    }

    function* allFields(): Work<Planes> {
      const planes: Planes = {};
      for (const field of fields) {
        const variables = variablesFor(run, field);
        if (planes[field] || !variables[0] || !variables.every((variable) => arrays.has(variable))) continue;
        if (isWind(field)) {
          Object.assign(planes, yield* wind(variables));
          continue;
        }
        const cells = yield* decode(variables[0], at.cells[0]);
        planes[field] = yield* resample(at.weights, cells, planeLength(target, field));
      }
      if (warming && planes.temperature) for (let n = 0; n < litCount; n++) planes.temperature[n]! += warming[n]!;
      return planes;
    }
    return runInSlices(allFields(), signal);
  }

  /** The two steps that were read last. Where steps are longer than an hour, several hours need them. */
  let kept: { key: string; planes: Planes }[] = [];

  async function keptStep(run: Run, step: number, fields: Field[]): Promise<Planes> {
    const key = [run.runAt, step, ...fields].join();
    const found = kept.find((each) => each.key === key) ?? { key, planes: await fetchStep(run, step, fields) };
    kept = [found, ...kept.filter((each) => each !== found)].slice(0, 2);
    return found.planes;
  }

  return {
    /** The height that each lit pixel's temperature is for, if the bucket has the model's terrain. */
    ground: async (run: Run) => (await terrainOf(run))?.ground,
    /** Those of `fields` that the run has at `time`, which must lie within it. The planes must not be changed. */
    async read(run: Run, time: number, fields: Field[]): Promise<Planes> {
      const step = run.times.findIndex((at) => at >= time);
      if (run.times[step] === time) return keptStep(run, step, fields);
      const before = await keptStep(run, step - 1, fields);
      const planes = { ...(await keptStep(run, step, fields)) };
      const share = (time - run.times[step - 1]!) / (run.times[step]! - run.times[step - 1]!);
      for (const field of fields.filter((each) => factsOf(each).timing === 'instant')) {
        const from = before[field];
        if (from) planes[field] = planes[field]?.map((value, n) => from[n]! + (value - from[n]!) * share);
      }
      return planes;
    },
  };
}
