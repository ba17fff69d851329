import * as z from 'zod';
import { type Clock, DAY } from '../../base/clock.ts';
import type { HttpReply } from '../../base/http.ts';
import { type Document, keyOf, openDocument } from '../cache/store.ts';
import type { Dependencies } from '../dependencies.ts';
import { FetchError } from '../fetch-error.ts';
import { ServiceClock } from './service-clock.ts';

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

type Count = Omit<z.infer<typeof schema>, 'version'>;

interface Bucket {
  address: string;
  bytesPerDay: number;
}

/** Tells one bucket from another, without any password in its address. */
export function bucketKey({ address }: Bucket, ...more: string[]): string {
  const { origin, pathname } = new URL(address);
  return keyOf(origin + pathname, ...more);
}

/** The bytes that today's grids have cost, over all maps, restarts and processes of a home. */
export class ByteBudget {
  readonly serviceClock: ServiceClock;
  private readonly bytesPerDay: number;
  private readonly clock: Clock;
  private readonly document: Document;
  private saved: Count | undefined;
  private unsaved: Omit<Count, 'day'> = { bytes: 0, wasted: 0 };
  /** Until the bucket has answered, a new day may be only a wrong clock, and is not written down. */
  private hasAnswered = false;

  static of(bucket: Bucket, deps: Dependencies): ByteBudget {
    return deps.shared(`bytes ${bucketKey(bucket)}`, () => new ByteBudget(bucket, deps));
  }

  private constructor(bucket: Bucket, { store, clock, log }: Dependencies) {
    this.serviceClock = new ServiceClock(clock);
    this.bytesPerDay = bucket.bytesPerDay;
    this.clock = clock;
    this.document = openDocument(store, `bytes-${bucketKey(bucket)}.json`, log);
  }

  /** Catches up with other processes. */
  async sync(): Promise<void> {
    const found = await this.document.read(LEDGER_VERSION, (json) => schema.parse(json, { jitless: true }));
    if (found === 'missing') return;
    const ours = this.today();
    // A damaged file may have held anything. On a disk that cannot be written, ours is the higher count.
    if (found === 'unreadable') this.saved = { ...ours, bytes: Math.max(ours.bytes, this.bytesPerDay / 2) };
    else if (!this.saved || this.today(found).bytes >= ours.bytes) this.saved = found;
  }

  save(): Promise<void> {
    return this.document.locked(async () => {
      await this.sync();
      const before = (!this.hasAnswered && this.saved) || this.today();
      const { bytes, wasted, ...note } = this.unsaved;
      this.unsaved = { bytes: 0, wasted: 0 };
      this.saved = { ...before, ...note, bytes: Math.max(before.bytes + bytes, 0), wasted: before.wasted + wasted };
      await this.document.write({ ...this.saved, version: LEDGER_VERSION });
    });
  }

  /** Takes the headers of a reply that is surely the bucket's. */
  noteReply(headers: HttpReply['headers']): void {
    this.serviceClock.note(headers);
    this.hasAnswered = true;
  }

  used(): number {
    return this.today().bytes + this.unsaved.bytes;
  }

  spend(bytes: number): void {
    this.unsaved.bytes += bytes;
  }

  /** Notes how a try ended, and how many of its bytes brought nothing. */
  noteOutcome(fault: FetchError | undefined, wasted = 0): void {
    this.unsaved.wasted += wasted;
    this.unsaved.fault = fault && { message: fault.message, remedy: fault.remedy };
  }

  lastFault(): Count['fault'] {
    return this.today().fault;
  }

  /** Throws the last fault again if failed tries have cost too much for another today. */
  refuseAfterWaste(): void {
    const { wasted, fault } = this.today();
    if (!fault || wasted < MOST_WASTED * this.bytesPerDay) return;
    throw new FetchError('data', fault.message, fault.remedy, { wait: this.untilTomorrow() });
  }

  /** Throws unless what is left of today can pay for this many. */
  afford(bytes: number): void {
    if (this.used() + bytes <= this.bytesPerDay) return;
    const cause = `Too little is left of today's ${this.bytesPerDay / 1e6} MB for another model grid.`;
    const remedy = 'They are renewed at 00:00 UTC. To allow more, raise provider.grids.megabytesPerDay.';
    throw new FetchError('quota', cause, remedy, { wait: this.untilTomorrow() });
  }

  /** A count while it holds, and else an empty one. Only the bucket's clock can end a count that lies in our future. */
  private today(count = this.saved): Count {
    const told = this.serviceClock.now();
    const day = Math.floor((told ?? this.clock.now()) / DAY);
    const holds = count && count.day >= day && (told === undefined || count.day <= day + 1);
    return holds ? count : { day, bytes: 0, wasted: 0 };
  }

  private untilTomorrow(): number {
    return DAY - ((this.serviceClock.now() ?? this.clock.now()) % DAY);
  }
}
