import * as z from 'zod';
import { DAY, HOUR } from '../../../base/clock.ts';
import { serverKey } from '../../budget/calls.ts';
import { type Document, openDocument, prune } from '../../cache/store.ts';
import type { Dependencies } from '../../dependencies.ts';
import type { Polygon } from '../../model/alerts.ts';
import type { FeedContext } from './feed.ts';

const ZONES_VERSION = 1;
const FILES_KEPT = 3;
/** A zone counts as its vertices and a few more. This much takes about 4 MB of memory. */
const MOST_VERTICES = 50_000;
const OVERHEAD = 8;
/** The service redraws some zones a few times a year. */
const LIFETIME = 90 * DAY;
const BETWEEN_WRITES = HOUR;

const isRing = (ring: unknown) =>
  Array.isArray(ring) &&
  ring.length >= 4 &&
  ring.every((vertex) => Array.isArray(vertex) && vertex.length === 2 && vertex.every(Number.isFinite)) &&
  `${ring[0]}` === `${ring.at(-1)}`;
const zone = z.object({ fetchedAt: z.number(), areas: z.array(z.array(z.custom<Polygon[number]>(isRing)).min(1)) });
export const zonesSchema = z.object({ version: z.literal(ZONES_VERSION), zones: z.record(z.string(), zone) });

type Zone = z.output<typeof zone>;
const weightOf = ({ areas }: Zone) => areas.flat().reduce((sum, ring) => sum + ring.length, OVERHEAD);

/** The shapes of the National Weather Service's zones, by type and id, as they are simplified for these maps and this home. */
export class ZoneCache {
  private readonly deps: Dependencies;
  private readonly document: Document;
  /** The least recently used first. */
  private zones = new Map<string, Zone>();
  private isSaved = true;
  private savedAt = -Infinity;

  constructor({ client, view, deps }: FeedContext) {
    this.deps = deps;
    this.document = openDocument(deps.store, `zones-${serverKey(client.service, JSON.stringify(view))}.json`, deps.log);
  }

  async load(): Promise<void> {
    const stored = await this.document.read(ZONES_VERSION, (json) => zonesSchema.parse(json, { jitless: true }));
    if (typeof stored === 'object') this.zones = new Map(Object.entries(stored.zones));
  }

  areasOf(id: string): Polygon[] | undefined {
    return this.zones.get(id)?.areas;
  }

  isCurrent(id: string, now: number): boolean {
    return Math.abs(now - (this.zones.get(id)?.fetchedAt ?? -Infinity)) < LIFETIME;
  }

  set(id: string, areas: Polygon[], fetchedAt: number): void {
    this.zones.set(id, { areas, fetchedAt });
    this.isSaved = false;
  }

  /** Drops the zones that have been unused for longest, if it is full. False when those in use fill it alone. */
  makeRoom(inUse: Set<string>): boolean {
    const entries = [...this.zones];
    const unused = entries.filter(([id]) => !inUse.has(id));
    let weight = entries.reduce((sum, [, each]) => sum + weightOf(each), 0);
    while (weight > MOST_VERTICES && unused.length > 0) weight -= weightOf(unused.shift()![1]);
    this.zones = new Map([...unused, ...entries.filter(([id]) => inUse.has(id))]);
    return weight <= MOST_VERTICES;
  }

  /** Spares the card while zones keep coming. */
  async saveIfDue(): Promise<void> {
    if (this.deps.clock.elapsed() - this.savedAt >= BETWEEN_WRITES) await this.save();
  }

  async save(): Promise<void> {
    if (this.isSaved) return;
    this.isSaved = true;
    this.savedAt = this.deps.clock.elapsed();
    await this.document.write({ version: ZONES_VERSION, zones: Object.fromEntries(this.zones) });
    await prune(this.deps.store, 'zones', ZONES_VERSION, FILES_KEPT);
  }
}
