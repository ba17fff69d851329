// A grid is kept as it is shown, a value per pixel. Each hour has a file, written once as it arrives, so that a download
// can be taken up again by any process. One more file names the hours that have passed the checks.
import * as z from 'zod';
import { HOUR } from '../../base/clock.ts';
import type { Dependencies } from '../dependencies.ts';
import type { Forecast } from '../model/forecast.ts';
import { assemble, type GridHour } from '../sources/grids/assemble.ts';
import { MODEL_NAMES, MODELS, type ModelName } from '../sources/grids/models.ts';
import type { Target } from '../sources/grids/planes.ts';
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
/** Regions that were shown before, and commands that show other layers, each have a grid of their own. */
const OTHER_GRIDS_KEPT = 2;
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
  /** The fields that one of its models has wrong, and that were therefore taken from another. */
  replaced: z.array(z.string()).default([]),
});

const wrongFieldsOf = ({ runs, planes }: GridHour) =>
  runs.flatMap((run) => MODELS[run.model].wrongFields ?? []).filter((field) => field in planes);

export type GridCache = ReturnType<typeof openGridCache>;

export function openGridCache(key: string, target: Target, { store, log, compute }: Dependencies, mapCount = 1) {
  const name = `grid-${key}.json`;
  const index = openDocument(store, name, log);
  const hourFile = (id: string, at: number) => openDocument(store, `grid-${key}-${id}-${at / HOUR}.json`, log);
  /** Of the index, when it was last read or written here. */
  let stamp: string | null = null;

  async function readPacked(id: string, at: number): Promise<GridHour | undefined> {
    const found = await hourFile(id, at).read(GRID_VERSION, (json) => {
      const stored = hourSchema.parse(json, { jitless: true });
      if (stored.time !== at) throw new RangeError('It is for another hour.');
      return stored;
    });
    if (typeof found !== 'object') return undefined;
    // An earlier release may have stored a field from a model that is now known to have it wrong.
    return wrongFieldsOf(found).every((field) => found.replaced.includes(field)) ? found : undefined;
  }

  return {
    /** The hour, if it is there and unpacks. */
    async readHour(id: string, at: number): Promise<GridHour | undefined> {
      const hour = await readPacked(id, at);
      return hour && (await assemble(target, [hour], at, compute)) && hour;
    },
    async writeHour(id: string, hour: GridHour): Promise<void> {
      await hourFile(id, hour.time).write({ version: GRID_VERSION, ...hour, replaced: wrongFieldsOf(hour) });
    },
    /** The grid on disk, if it is whole, and is not the one that was last read or written here. */
    async loadIfNew(): Promise<Grid | undefined> {
      const before = stamp;
      stamp = await store.stamp(name);
      if (stamp === before) return undefined;
      const found = await index.read(GRID_VERSION, (json) => gridSchema.parse(json, { jitless: true }));
      if (typeof found !== 'object') return undefined;
      const { version: _, times, fetchedAt, ground: packed, ...facts } = found;
      const hours: GridHour[] = [];
      for (const at of times) {
        const hour = await readPacked(facts.id, at);
        if (!hour) return undefined;
        hours.push(hour);
      }
      const forecast = await assemble(target, hours, fetchedAt, compute);
      const ground = packed ? await compute('unpackPlane', packed, 0, new Float32Array(target.litCount)) : undefined;
      if (forecast && (ground || !packed)) return { ...facts, ground, forecast };
      log.problem(store.pathOf(name), `The grid of ${store.pathOf(name)} is damaged, and will be rebuilt.`);
      return undefined;
    },
    async write({ forecast: { times, fetchedAt }, ground, ...facts }: Grid): Promise<void> {
      const packed = ground && (await compute('packPlane', ground, 0));
      await index.write({ version: GRID_VERSION, ...facts, times, fetchedAt, ground: packed });
      stamp = await store.stamp(name);
    },
    /** Removes this map's hours but for those of `ids`, and the grids of maps that have not been shown for longest. */
    async keepOnly(...ids: (string | undefined)[]): Promise<void> {
      const keys = new Set([key]);
      for (const file of await store.list()) {
        const [, itsKey, id] = /^grid-([0-9a-f]{16})(?:-([0-9a-f]{16})-\d+)?\.json$/.exec(file) ?? [];
        if (!itsKey) continue;
        if (keys.size < mapCount + OTHER_GRIDS_KEPT) keys.add(itsKey);
        if (itsKey === key ? id && !ids.includes(id) : !keys.has(itsKey))
          await removeUnlessNewer(store, file, GRID_VERSION);
      }
    },
  };
}
