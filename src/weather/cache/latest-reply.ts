import * as z from 'zod';
import { HOUR, MINUTE } from '../../base/clock.ts';
import { everySchedule, type Schedule } from '../budget/schedule.ts';
import type { Dependencies } from '../dependencies.ts';
import { type Document, openDocument, prune } from './store.ts';

/** One kind of file in the cache. */
export interface ReplyFormat<Content> {
  /** The start of the files' names. */
  kind: string;
  version: number;
  content: z.ZodType<Content>;
  /** The time between fetches. */
  gap: number;
}

const FILES_KEPT = 12;
/** How far a clock may be set back before the past is taken for the future. */
const CLOCK_SLACK = HOUR;

/** What a service that is asked a few times a day last said, kept across restarts, and when to ask it again. */
export class LatestReply<Content> {
  readonly schedule: Schedule;
  held: { fetchedAt: number; content: Content } | undefined;
  private readonly format: ReplyFormat<Content>;
  private readonly deps: Dependencies;
  private readonly document: Document;

  /** `key` comes from `keyOf`. */
  constructor(format: ReplyFormat<Content>, key: string, deps: Dependencies) {
    this.format = format;
    this.deps = deps;
    this.document = openDocument(deps.store, `${format.kind}-${key}.json`, deps.log);
    // Each key has a minute of its own, so that installations do not all ask on the hour.
    this.schedule = everySchedule(format.gap, (Number.parseInt(key.slice(-4), 16) % 60) * MINUTE);
  }

  async load(): Promise<void> {
    const { version, content } = this.format;
    const schema = z.object({ version: z.literal(version), fetchedAt: z.number(), content });
    const found = await this.document.read(version, (json) => schema.parse(json, { jitless: true }));
    if (typeof found === 'object') this.held = found;
  }

  dueIn(): number {
    const now = this.deps.clock.now();
    if (!this.held || this.held.fetchedAt - now > CLOCK_SLACK) return 0;
    return this.schedule.next(this.held.fetchedAt + this.format.gap / 2) - now;
  }

  /** Simulated weather is never written. */
  async keep(content: Content, isSimulated: boolean): Promise<void> {
    const { kind, version } = this.format;
    this.held = { fetchedAt: this.deps.clock.now(), content };
    if (isSimulated) return;
    await this.document.write({ version, ...this.held });
    await prune(this.deps.store, kind, version, FILES_KEPT);
  }
}
