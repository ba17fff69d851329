import { axesAt, type Group, halvesOf } from '../maths/sphere.ts';
import { fillPatch, PATCH_STRIDE, type Patch } from './covariance.ts';
import type { Sites } from './sites.ts';

/** Some neighbouring sites. Treating blocks as independent makes learning from the samples cheap. */
export interface Block {
  members: number[];
  patch: Patch;
}

const BLOCK_SIZE = 28;
/** Enough to fit a handful of numbers from, however many samples there are. */
const MOST_BLOCKS = 32;

export function blockOf({ index: { places }, features, runs }: Sites, members: number[]): Block {
  const patch = new Float64Array(members.length * PATCH_STRIDE);
  fillPatch(patch, { places, features, runs }, members, axesAt(places, members[0] ?? 0));
  return { members, patch };
}

/** At most `count` of the items, evenly spaced. */
export function thin<Item>(items: Item[], count: number): Item[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / count)]!);
}

/** Blocks from all over the map. */
export function blocksOf(sites: Sites): Block[] {
  const groups: Group[] = [];
  const waiting = [sites.index.all];
  for (let group = waiting.pop(); group; group = waiting.pop()) {
    if (group.members.length > BLOCK_SIZE) waiting.push(...halvesOf(sites.index.places, group));
    else if (group.members.length > 1) groups.push(group);
  }
  return thin(groups, MOST_BLOCKS).map(({ members }) => blockOf(sites, [...members]));
}

/** A value for each site of the block, less their mean. */
export function centred({ members }: Block, valueAt: (site: number) => number): Float64Array {
  const values = new Float64Array(members.map(valueAt));
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}
