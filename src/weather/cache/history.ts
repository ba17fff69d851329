import { type Clock, DAY } from '../../base/clock.ts';
import type { Log } from '../../base/log.ts';
import { property } from '../json.ts';
import type { Snapshot } from '../snapshot.ts';
import { openDocument, prune } from './document.ts';
import { decodeSnapshot, encodeSnapshot, SNAPSHOT_VERSION } from './snapshot-format.ts';
import type { Store } from './store.ts';

/** The last few refreshes of one grid from one provider. */
export interface History {
  /** `isUrgent` stops at the file that was written last, and leaves the rest to another call. */
  load(isUrgent?: boolean): Promise<void>;
  /** Takes in a later round that another process has written, so that the next one here outranks it. */
  catchUp(): Promise<void>;
  /** Newest first. */
  all(): Snapshot[];
  /** Takes the place of any snapshot of the same round. One whose weather is unchanged is not written again. */
  add(snapshot: Snapshot): void;
  /** Writes the newest, unless that would wear the card; `isLastChance` writes regardless. */
  save(isLastChance?: boolean): Promise<void>;
}

/** Each round has a file of its own, so that a refresh writes only what is new. */
const ROUNDS_KEPT = 4;
/** Room for a provider, its fallback, and two more grids. */
const FILES_KEPT = 4 * ROUNDS_KEPT;
/** Beyond what any free quota brings. A self-hosted server can fill a large panel every hour. */
const BYTES_A_DAY = 6e6;

export function openHistory(store: Store, key: string, clock: Clock, log: Log): History {
  const names = Array.from({ length: ROUNDS_KEPT }, (_, slot) => `weather-${key}-${slot}.json`);
  const files = names.map((name) => openDocument(store, name, log));
  const unread = new Set(names);
  let snapshots: Snapshot[] = [];
  let unsaved: Snapshot | undefined;
  /** The elapsed time by which the bytes written so far will have been earned. */
  let paidUpAt = -Infinity;

  function insert(snapshot: Snapshot): void {
    snapshots = [...snapshots, snapshot].sort((a, b) => b.round - a.round).slice(0, ROUNDS_KEPT);
  }

  return {
    async load(isUrgent = false) {
      for (const name of await store.list()) {
        if (isUrgent && snapshots.length > 0) return;
        if (!unread.delete(name)) continue;
        const found = await files[names.indexOf(name)]!.read(SNAPSHOT_VERSION, decodeSnapshot);
        if (typeof found === 'object') insert(found);
      }
    },
    async catchUp() {
      const lastWritten = (await store.list()).find((name) => names.includes(name));
      const found = await files[names.indexOf(lastWritten ?? '')]?.read(SNAPSHOT_VERSION, (json) =>
        Number(property(json, 'round')) > (snapshots[0]?.round ?? -1) ? [decodeSnapshot(json)] : [],
      );
      if (typeof found === 'object') found.forEach(insert);
    },
    all: () => snapshots,
    add(snapshot) {
      const isNews = unsaved !== undefined || snapshot.samples !== snapshots[0]?.samples || !snapshots[0].isComplete;
      snapshots = [snapshot, ...snapshots.filter(({ round }) => round < snapshot.round)].slice(0, ROUNDS_KEPT);
      unsaved = isNews && !snapshot.source.simulated ? snapshot : undefined;
    },
    async save(isLastChance = false) {
      const snapshot = unsaved;
      if (!snapshot || (!isLastChance && paidUpAt > clock.elapsed() + DAY)) return;
      unsaved = undefined;
      const bytes = await files[snapshot.round % ROUNDS_KEPT]!.write(await encodeSnapshot(snapshot));
      if (paidUpAt === -Infinity) await prune(store, 'weather', SNAPSHOT_VERSION, FILES_KEPT);
      paidUpAt = Math.max(paidUpAt, clock.elapsed()) + (bytes / BYTES_A_DAY) * DAY;
    },
  };
}
