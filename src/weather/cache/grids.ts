// A grid is kept as it is shown, a value per pixel. Each hour has a file, written once as it arrives, so that a download
// can be taken up again by any process. One more file names the hours that have passed the checks.
import { constants, deflateSync, inflateSync } from 'node:zlib';
import * as z from 'zod';
import { HOUR } from '../../base/clock.ts';
import { runInSlices, type Work } from '../../base/slices.ts';
import type { Forecast } from '../model/forecast.ts';
import { FIELDS, type Field } from '../model/quantities.ts';
import { packColumn, unpackColumn } from '../site-data/column.ts';
import type { Dependencies } from '../source.ts';
import { createAssembly, type GridHour } from '../sources/grids/assemble.ts';
import { MODEL_NAMES, type ModelName } from '../sources/grids/models.ts';
import { type Planes, planeLength, type Target } from '../sources/grids/read-model.ts';
import { openDocument, removeUnlessNewer } from './store.ts';

/** What one download brought. */
export interface Grid {
  /** Names its hours. It changes with the run, and with the heights that are known. */
  id: string;
  model: ModelName;
  runAt: number;
  hoursBetweenDownloads: number;
  /** Its cells are larger than the LEDs, so that temperature is better for knowing their heights. */
  wantsHeights: boolean;
  /** How many heights were known when it was made. */
  heightCount: number;
  /** The height in metres that each lit pixel's temperature is for. */
  ground: Float32Array | undefined;
  forecast: Forecast;
}

const GRID_VERSION = 1;
/** Other regions, and commands that show other layers, each have a grid of their own. */
const GRIDS_KEPT = 3;
const MOST_HOURS = 100;

const version = z.literal(GRID_VERSION);
const time = z.number().min(0).max(1e14);
const model = z.enum(MODEL_NAMES);
const gridSchema = z.object({
  version,
  id: z.string().regex(/^[0-9a-f]{16}$/),
  model,
  runAt: time,
  hoursBetweenDownloads: z.int().min(1).max(24),
  wantsHeights: z.boolean(),
  heightCount: z.int(),
  ground: z.string().optional(),
  times: z.array(time).min(1).max(MOST_HOURS),
  fetchedAt: time,
});
const hourSchema = z.object({
  version,
  time,
  runs: z.array(z.object({ model, runAt: time })),
  planes: z.record(z.string(), z.string()),
});

/** Finer than the models themselves store, and coarse enough to pack well. */
export const decimalsOf = (field: Field) => (field === 'cloudCover' || field === 'humidity' ? 1 : 2);

/** The checksum in zlib shows up a damaged card. */
function pack(values: Float32Array, decimals: number): string {
  // Weather has runs but no repeated phrases, so the search for those would only cost time.
  return deflateSync(packColumn(values, decimals), { strategy: constants.Z_RLE }).toString('base64');
}

function* packPlanes(planes: Planes): Work<Record<string, string>> {
  const packed: Record<string, string> = {};
  for (const field of FIELDS) {
    if (planes[field]) packed[field] = pack(planes[field], decimalsOf(field));
    yield;
  }
  return packed;
}

function unpack(text: string, decimals: number, length: number): Float32Array {
  const bytes = inflateSync(Buffer.from(text, 'base64'), { maxOutputLength: 4 * length });
  if (bytes.length !== 4 * length) throw new RangeError(`Expected ${4 * length} bytes, but found ${bytes.length}.`);
  return unpackColumn(bytes, decimals, new Float32Array(length));
}

export type GridCache = ReturnType<typeof openGridCache>;

export function openGridCache(key: string, target: Target, { store, log, signal }: Dependencies) {
  const name = `grid-${key}.json`;
  const index = openDocument(store, name, log);
  const hourFile = (id: string, at: number) => openDocument(store, `grid-${key}-${id}-${at / HOUR}.json`, log);
  /** Of the index, when it was last read or written here. */
  let stamp: string | null = null;

  async function readHour(id: string, at: number): Promise<GridHour | undefined> {
    const found = await hourFile(id, at).read(GRID_VERSION, (json) => {
      const stored = hourSchema.parse(json, { jitless: true });
      if (stored.time !== at) throw new RangeError('It is for another hour.');
      const planes: Planes = {};
      for (const field of FIELDS) {
        const text = stored.planes[field];
        if (text !== undefined) planes[field] = unpack(text, decimalsOf(field), planeLength(target, field));
      }
      return { planes, runs: stored.runs };
    });
    return typeof found === 'object' ? found : undefined;
  }

  return {
    readHour,
    async writeHour(id: string, at: number, { planes, runs }: GridHour): Promise<void> {
      const packed = await runInSlices(packPlanes(planes), signal);
      await hourFile(id, at).write({ version: GRID_VERSION, time: at, runs, planes: packed });
    },
    /** The grid on disk, if it is whole, and is not the one that was last read or written here. */
    async loadIfNew(): Promise<Grid | undefined> {
      const before = stamp;
      stamp = await store.stamp(name);
      if (stamp === before) return undefined;
      const found = await index.read(GRID_VERSION, (json) => {
        const { version: _, ground, ...facts } = gridSchema.parse(json, { jitless: true });
        return { ...facts, ground: ground === undefined ? undefined : unpack(ground, 0, target.litCount) };
      });
      if (typeof found !== 'object') return undefined;
      const { times, fetchedAt, ...facts } = found;
      const assembly = createAssembly(target, times);
      for (const at of times) {
        signal.throwIfAborted();
        const hour = await readHour(facts.id, at);
        if (!hour) return undefined;
        await runInSlices(assembly.add(hour), signal);
      }
      return { ...facts, forecast: assembly.forecast(fetchedAt) };
    },
    async write({ forecast: { times, fetchedAt }, ground, ...facts }: Grid): Promise<void> {
      await index.write({
        version: GRID_VERSION,
        ...facts,
        times,
        fetchedAt,
        ground: ground && pack(ground, 0),
      });
      stamp = await store.stamp(name);
    },
    /** Removes this map's hours but for those of `ids`, and the grids of maps that have not been shown for longest. */
    async keepOnly(...ids: (string | undefined)[]): Promise<void> {
      const keys = new Set([key]);
      for (const file of await store.list()) {
        const [, itsKey, id] = /^grid-([0-9a-f]{16})(?:-([0-9a-f]{16})-\d+)?\.json$/.exec(file) ?? [];
        if (!itsKey) continue;
        if (keys.size < GRIDS_KEPT) keys.add(itsKey);
        if (itsKey === key ? id && !ids.includes(id) : !keys.has(itsKey))
          await removeUnlessNewer(store, file, GRID_VERSION);
      }
    },
  };
}
