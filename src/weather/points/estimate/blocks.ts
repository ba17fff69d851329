import type { Work } from '../../../base/slices.ts';
import { axesAt, type Group, halvesOf } from '../../sphere.ts';
import { fillPatch, PATCH_STRIDE, type Patch } from './covariance.ts';
import type { Sites } from './sites.ts';

/** Some neighbouring sites. Treating blocks as independent makes learning from the samples cheap. */
export interface Block {
  members: number[];
  patch: Patch;
}

export const BLOCK_SIZE = 28;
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
export function* blocksOf(sites: Sites): Work<Block[]> {
  const groups: Group[] = [];
  const waiting = [sites.index.all];
  for (let group = waiting.pop(); group; group = waiting.pop()) {
    if (group.members.length > BLOCK_SIZE) waiting.push(...halvesOf(sites.index.places, group));
    else if (group.members.length > 1) groups.push(group);
    yield;
  }
  return thin(groups, MOST_BLOCKS).map(({ members }) => blockOf(sites, [...members]));
}

/** Writes the block's values from one row of a table, less their mean. */
export function centred({ members }: Block, valueAt: (site: number) => number, into: Float64Array): Float64Array {
  let sum = 0;
  for (let i = 0; i < members.length; i++) {
    into[i] = valueAt(members[i]!);
    sum += into[i]!;
  }
  for (let i = 0; i < members.length; i++) into[i]! -= sum / members.length;
  return into;
}
