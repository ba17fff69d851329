import * as z from 'zod';
import { litPixels, type Region } from '../../region/region.ts';
import type { Dependencies } from '../dependencies.ts';
import { type Document, keyOf, openDocument, packFloats, prune, type Store, unpackFloats } from './store.ts';

const HEIGHTS_VERSION = 1;
const REGIONS_KEPT = 8;
/** Stands for a pixel whose height the provider does not know, so that it is not asked for again and again. */
const NO_ANSWER = -32_768;

const schema = z.object({ version: z.literal(HEIGHTS_VERSION), metres: z.string() });
const isKnown = (metres: number) => metres > NO_ANSWER;

/** A region's terrain heights, as far as they have been fetched. */
export class Heights {
  /** The region with every height that was known at the last `load` or `save`. */
  region: Region;
  /** The lit pixels that had not been asked for then. */
  missing: Uint32Array;
  private readonly metres: Float32Array;
  private readonly store: Store;
  private readonly document: Document;

  constructor(region: Region, { store, log }: Dependencies) {
    this.region = region;
    this.metres = region.elevation.slice();
    this.missing = litPixels(region).filter((pixel) => Number.isNaN(this.metres[pixel]));
    this.store = store;
    this.document = openDocument(store, `heights-${keyOf(region.gridId)}.json`, log);
  }

  hasAny(): boolean {
    return this.metres.some(isKnown);
  }

  /** NaN is the answer for a place that the provider does not know. */
  set(pixel: number, metres: number): void {
    this.metres[pixel] = isKnown(metres) ? metres : NO_ANSWER;
  }

  async load(): Promise<void> {
    const { metres, missing } = this;
    if (missing.length === 0) return;
    const stored = await this.document.read(HEIGHTS_VERSION, (json) =>
      unpackFloats(schema.parse(json).metres, metres.length),
    );
    // A file without one real height came from a server that had no terrain.
    if (typeof stored === 'object' && stored.some(isKnown)) {
      for (const pixel of missing) if (Number.isNaN(metres[pixel])) metres[pixel] = stored[pixel]!;
    }
    this.missing = missing.filter((pixel) => Number.isNaN(metres[pixel]));
    // A gap among known heights is most likely sea.
    this.region = { ...this.region, elevation: metres.map((height) => (height === NO_ANSWER ? 0 : height)) };
  }

  /** Writes what is new, together with whatever another process has fetched meanwhile. */
  async save(): Promise<void> {
    const hasNews = this.missing.some((pixel) => !Number.isNaN(this.metres[pixel]));
    await this.load();
    if (!hasNews) return;
    await this.document.write({ version: HEIGHTS_VERSION, metres: await packFloats(this.metres) });
    await prune(this.store, 'heights', HEIGHTS_VERSION, REGIONS_KEPT);
  }
}
