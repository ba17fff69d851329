import { axesAt, type Group, halvesOf } from '../maths/sphere.ts';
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
export function blocksOf(sites: Sites): Block[] {
  const groups: Group[] = [];
  const waiting = [sites.index.all];
  for (let group = waiting.pop(); group; group = waiting.pop()) {
    if (group.members.length > BLOCK_SIZE) waiting.push(...halvesOf(sites.index.places, group));
    else if (group.members.length > 1) groups.push(group);
  }
  return thin(groups, MOST_BLOCKS).map(({ members }) => blockOf(sites, [...members]));
}

/** Of the first `size` values, in place. */
export function subtractMean(values: Float64Array, size: number): Float64Array {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += values[i]!;
  const mean = sum / size;
  for (let i = 0; i < size; i++) values[i]! -= mean;
  return values;
}

/** Writes the block's part of `values`, which has one for each site, less its mean. */
export function centred({ members }: Block, values: Float32Array | Float64Array, into: Float64Array): Float64Array {
  for (let i = 0; i < members.length; i++) into[i] = values[members[i]!]!;
  return subtractMean(into, members.length);
}
