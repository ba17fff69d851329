import * as z from 'zod';
import { DAY } from '../../base/clock.ts';
import { keyOf, openDocument } from '../cache/store.ts';
import { FetchError } from '../fetch-error.ts';
import type { Dependencies, GridSource } from '../source.ts';

const LEDGER_VERSION = 1;
/** Once failed downloads have cost this share of a day's bytes, the bucket is left alone until the next day. */
const MOST_WASTED = 0.25;

const schema = z.object({
  version: z.literal(LEDGER_VERSION),
  /** Days since 1970, in UTC. */
  day: z.int(),
  bytes: z.number().min(0),
  wasted: z.number().min(0),
  /** Why the last try failed, so that `doctor` and the next start know it. */
  fault: z.object({ message: z.string(), remedy: z.string() }).optional(),
});

/** Tells one bucket from another, without any password in its address. */
export function bucketKey({ address }: GridSource, ...more: string[]): string {
  const { origin, pathname } = new URL(address);
  return keyOf(origin + pathname, ...more);
}

export type ByteLedger = ReturnType<typeof openByteLedger>;

/** The bytes that today's grids have cost, over restarts and over all the processes of a home. */
export function openByteLedger(source: GridSource, { store, clock, log }: Dependencies) {
  const { bytesPerDay } = source;
  const document = openDocument(store, `bytes-${bucketKey(source)}.json`, log);
  const today = () => Math.floor(clock.now() / DAY);
  let saved: Omit<z.infer<typeof schema>, 'version'> = { day: today(), bytes: 0, wasted: 0 };
  let unsaved: Partial<typeof saved> & { bytes: number; wasted: number } = { bytes: 0, wasted: 0 };

  /** A clock that is set back over midnight does not renew the budget. */
  const current = (entry = saved) =>
    entry.day === today() || entry.day === today() + 1 ? entry : { day: today(), bytes: 0, wasted: 0 };
  const used = () => current().bytes + unsaved.bytes;
  const untilTomorrow = () => DAY - (clock.now() % DAY);

  /** Catches up with other processes. */
  async function sync(): Promise<void> {
    const found = await document.read(LEDGER_VERSION, (json) => schema.parse(json, { jitless: true }));
    // A damaged ledger may have held anything. On a disk that cannot be written, ours is the higher count.
    if (found === 'unreadable') saved = { ...current(), bytes: Math.max(current().bytes, bytesPerDay / 2) };
    else if (found !== 'missing' && current(found).bytes >= current().bytes) saved = current(found);
  }

  return {
    sync,
    used,
    left: () => bytesPerDay - used(),
    lastFault: () => current().fault,
    spend(bytes: number): void {
      unsaved.bytes += bytes;
    },
    /** Notes how a try ended, and how many of its bytes brought nothing. */
    note(fault: FetchError | undefined, wasted = 0): void {
      unsaved.wasted += wasted;
      unsaved.fault = fault && { message: fault.message, remedy: fault.remedy };
    },
    /** The fault that rules out another try today, if failed ones have cost too much. */
    refusal(): FetchError | undefined {
      const { wasted, fault } = current();
      if (wasted < MOST_WASTED * bytesPerDay || !fault) return undefined;
      return new FetchError('data', fault.message, fault.remedy, { wait: untilTomorrow() });
    },
    usedUp(): FetchError {
      const cause = `Too little is left of today's ${bytesPerDay / 1e6} MB for another model grid.`;
      const remedy = 'They are renewed at 00:00 UTC. To allow more, raise provider.grids.megabytesPerDay.';
      return new FetchError('quota', cause, remedy, { wait: untilTomorrow() });
    },
    save: () =>
      document.locked(async () => {
        await sync();
        const before = current();
        const { bytes, wasted, ...note } = unsaved;
        unsaved = { bytes: 0, wasted: 0 };
        saved = { ...before, ...note, bytes: Math.max(before.bytes + bytes, 0), wasted: before.wasted + wasted };
        await document.write({ ...saved, version: LEDGER_VERSION });
      }),
  };
}
