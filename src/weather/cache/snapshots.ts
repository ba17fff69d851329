import * as z from 'zod';
import { DAY } from '../../base/clock.ts';
import type { Dependencies } from '../dependencies.ts';
import { AIR_INDEXES, type AirIndex } from '../model/air.ts';
import type { Attribution } from '../model/forecast.ts';
import { QUANTITIES } from '../model/quantities.ts';
import { emptySamples, type Samples } from '../model/samples.ts';
import { openDocument, packFloats, prune, unpackFloats } from './store.ts';

/** What one refresh brought. It is what the cache holds, being far smaller than the forecast made from it. */
export interface Snapshot {
  samples: Samples;
  source: Attribution;
  /** The index of the air quality that a site has passed on. */
  airIndex?: AirIndex;
  validFrom: number;
  validUntil: number;
  /** When the weather was fetched, here or by the publisher of a site. */
  fetchedAt: number;
  /** When the publisher of a site should have replaced it, if the site says. */
  staleAt?: number;
  /** When the refresh began. */
  checkedAt: number;
  /** False while more points are to come. */
  isComplete: boolean;
  /** Counts the refreshes over which the points have moved. */
  round: number;
  /** The `calls` of the plan that it was fetched for. */
  plannedCalls: number;
  /** The quantities that were asked for because a layer shows them. */
  requested?: string[];
  /** When the provider refused to list towns, though it answered for points. */
  townsRefusedAt?: number;
}

const SNAPSHOT_VERSION = 1;

const time = z.number().min(-1e14).max(1e14);
/** Checked by hand, because a schema for each of thousands of numbers would slow the start. */
const list = <T>(isItem: (item: unknown) => boolean) =>
  z.custom<T[]>((value) => Array.isArray(value) && value.every(isItem));

const credit = z.object({ credit: z.string(), link: z.string() });

const schema = z.object({
  version: z.literal(SNAPSHOT_VERSION),
  source: credit.extend({ simulated: z.literal(false), others: z.array(credit).optional() }),
  airIndex: z.enum(AIR_INDEXES).optional(),
  validFrom: time,
  validUntil: time,
  fetchedAt: time,
  staleAt: time.optional(),
  checkedAt: time,
  isComplete: z.boolean(),
  round: z.int().min(0),
  plannedCalls: z.number(),
  requested: z.array(z.string()).optional(),
  townsRefusedAt: time.optional(),
  times: z.array(time).min(1),
  lat: list<number>(Number.isFinite),
  lon: list<number>(Number.isFinite),
  elevation: list<number | null>((height) => height === null || Number.isFinite(height)),
  values: z.record(z.string(), z.string()),
});

export async function encodeSnapshot({ samples: { points, times, values }, ...facts }: Snapshot): Promise<object> {
  const packed: Record<string, string> = {};
  for (const quantity of QUANTITIES) packed[quantity] = await packFloats(values[quantity]);
  return {
    version: SNAPSHOT_VERSION,
    ...facts,
    times,
    lat: points.map(({ lat }) => lat),
    lon: points.map(({ lon }) => lon),
    elevation: points.map(({ elevation }) => elevation ?? null),
    values: packed,
  };
}

/** Throws for a damaged snapshot. A quantity that it lacks is unknown, and one that we do not know is ignored. */
export function decodeSnapshot(json: unknown): Snapshot {
  const { version: _, times, lat, lon, elevation, values: packed, ...facts } = schema.parse(json, { jitless: true });
  if (lon.length !== lat.length) throw new RangeError('The lists of positions differ in length.');
  const points = lat.map((north, index) => {
    const position = { lat: north, lon: lon[index]! };
    const height = elevation[index];
    return typeof height === 'number' ? { ...position, elevation: height } : position;
  });
  const samples = emptySamples(points, times);
  for (const quantity of QUANTITIES) {
    const text = packed[quantity];
    if (text !== undefined) samples.values[quantity] = unpackFloats(text, points.length * times.length);
  }
  return { ...facts, samples };
}

/** Each round has a file of its own, so that a refresh writes only what is new. */
const ROUNDS_KEPT = 4;
/** Room for each map's provider and fallback, and for two more maps. */
const filesKept = (mapCount: number) => (2 * mapCount + 2) * ROUNDS_KEPT;
/** Spares the SD card. No free quota brings this much, but a self-hosted server can fill a large panel every hour. */
const BYTES_A_DAY = 6e6;

export type History = ReturnType<typeof openHistory>;

/** The last few refreshes of one grid from one provider. */
export function openHistory(
  { store, clock, log }: Pick<Dependencies, 'store' | 'clock' | 'log'>,
  key: string,
  mapCount = 1,
) {
  const names = Array.from({ length: ROUNDS_KEPT }, (_, slot) => `weather-${key}-${slot}.json`);
  const files = names.map((name) => openDocument(store, name, log));
  /** The stamp of each file when it was last read or written here. */
  const stamps = new Map<string, string | null>();
  let snapshots: Snapshot[] = [];
  let unsaved: Snapshot | undefined;
  /** The elapsed time until which the bytes written so far use up `BYTES_A_DAY`. */
  let budgetUsedUntil = -Infinity;

  function insert(snapshot: Snapshot): void {
    if (unsaved && unsaved.round <= snapshot.round) unsaved = undefined;
    const others = snapshots.filter(({ round }) => round !== snapshot.round);
    snapshots = [...others, snapshot].sort((a, b) => b.round - a.round).slice(0, ROUNDS_KEPT);
  }

  return {
    /** Reads what is new on disk, also from other processes. */
    async load() {
      for (const name of await store.list()) {
        if (!names.includes(name)) continue;
        const stamp = await store.stamp(name);
        if (stamp === stamps.get(name)) continue;
        stamps.set(name, stamp);
        const found = await files[names.indexOf(name)]!.read(SNAPSHOT_VERSION, decodeSnapshot);
        if (typeof found === 'object') insert(found);
      }
    },
    latest: () => snapshots[0],
    /** Those before the latest, newest first. */
    earlier: () => snapshots.slice(1),
    /** Takes the place of any snapshot of the same round. One whose weather is unchanged is not written again. */
    add(snapshot: Snapshot) {
      const isNews = unsaved !== undefined || snapshot.samples !== snapshots[0]?.samples || !snapshots[0].isComplete;
      snapshots = [snapshot, ...snapshots.filter(({ round }) => round < snapshot.round)].slice(0, ROUNDS_KEPT);
      unsaved = isNews && !snapshot.source.simulated ? snapshot : undefined;
    },
    /** Writes the newest, unless that would wear the card; `isLastChance` writes regardless. */
    async save(isLastChance = false) {
      const snapshot = unsaved;
      if (!snapshot || (!isLastChance && budgetUsedUntil > clock.elapsed() + DAY)) return;
      unsaved = undefined;
      const slot = snapshot.round % ROUNDS_KEPT;
      const bytes = await files[slot]!.write(await encodeSnapshot(snapshot));
      stamps.set(names[slot]!, await store.stamp(names[slot]!));
      if (budgetUsedUntil === -Infinity) await prune(store, 'weather', SNAPSHOT_VERSION, filesKept(mapCount));
      budgetUsedUntil = Math.max(budgetUsedUntil, clock.elapsed()) + (bytes / BYTES_A_DAY) * DAY;
    },
  };
}
