import { type Clock, DAY } from '../../base/clock.ts';
import type { Log } from '../../base/log.ts';
import type { Snapshot } from '../snapshot.ts';
import { openDocument, prune } from './document.ts';
import { decodeSnapshot, encodeSnapshot, SNAPSHOT_VERSION } from './snapshot-format.ts';
import type { Store } from './store.ts';

/** The last few refreshes of one grid from one provider. */
export interface History {
  load(): Promise<void>;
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
  const files = Array.from({ length: ROUNDS_KEPT }, (_, slot) =>
    openDocument(store, `weather-${key}-${slot}.json`, log),
  );
  let snapshots: Snapshot[] = [];
  let unsaved: Snapshot | undefined;
  /** The elapsed time by which the bytes written so far will have been earned. */
  let paidUpAt = -Infinity;

  return {
    async load() {
      const found = await Promise.all(files.map((file) => file.read(SNAPSHOT_VERSION, decodeSnapshot)));
      snapshots = found.filter((each) => typeof each === 'object').sort((a, b) => b.round - a.round);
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
