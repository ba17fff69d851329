import { type Places, squaredKm } from './sphere.ts';

const LEAF_SIZE = 6;

/** A k-d tree of places. It splits only where it is asked to, so that no call pays for building all of it. */
export class PlaceTree {
  readonly places: Places;
  /** The places in this branch are `order[start]` up to `order[end]`. */
  private readonly order: Uint32Array;
  private readonly start: number;
  private readonly end: number;
  /** The middle of the bounding box, then half its size along each axis. */
  private readonly box = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5];
  private split: [PlaceTree, PlaceTree] | null | undefined;

  constructor(places: Places, order = indicesBelow(places.length / 3), start = 0, end = order.length) {
    this.places = places;
    this.order = order;
    this.start = start;
    this.end = end;
    for (let axis = 0; axis < 3; axis++) {
      let least = Number.POSITIVE_INFINITY;
      let most = Number.NEGATIVE_INFINITY;
      for (let i = start; i < end; i++) {
        const value = places[3 * order[i]! + axis]!;
        if (value < least) least = value;
        if (value > most) most = value;
      }
      this.box[axis] = (least + most) / 2;
      this.box[3 + axis] = (most - least) / 2;
    }
  }

  get size(): number {
    return this.end - this.start;
  }

  /** The indices of its places, in an order that changes as it splits. */
  get members(): Uint32Array {
    return this.order.subarray(this.start, this.end);
  }

  /** The middle of the bounding box, as a list of one place. */
  get centre(): Places {
    return Float64Array.of(this.box[0]!, this.box[1]!, this.box[2]!);
  }

  /** Half the diagonal of the bounding box. */
  get radiusKm(): number {
    return Math.sqrt(this.box[3]! ** 2 + this.box[4]! ** 2 + this.box[5]! ** 2);
  }

  /** The two sides of a cut across the longest axis; null for a leaf. */
  halves(): [PlaceTree, PlaceTree] | null {
    if (this.split === undefined) this.split = this.size > LEAF_SIZE ? this.cut() : null;
    return this.split;
  }

  private cut(): [PlaceTree, PlaceTree] {
    const { places, order, start, end, box } = this;
    const axis = box.indexOf(Math.max(box[3]!, box[4]!, box[5]!), 3) - 3;
    const below = partition(this.members, places, axis, box[axis]!);
    // Places that all coincide can be parted anywhere.
    const middle = start + (below || this.size >> 1);
    return [new PlaceTree(places, order, start, middle), new PlaceTree(places, order, middle, end)];
  }

  /** No place in this branch is nearer than this to place `at` of `from`. */
  leastSquaredKm(from: Places, at: number): number {
    const { box } = this;
    const x = Math.max(Math.abs(from[3 * at]! - box[0]!) - box[3]!, 0);
    const y = Math.max(Math.abs(from[3 * at + 1]! - box[1]!) - box[4]!, 0);
    const z = Math.max(Math.abs(from[3 * at + 2]! - box[2]!) - box[5]!, 0);
    return x * x + y * y + z * z;
  }

  /** Up to `count` of the places that `accept` allows, nearest to place `at` of `from` first. */
  nearest(from: Places, at: number, count: number, accept?: (index: number) => boolean): number[] {
    const search: Search = { from, at, count, accept, found: [], gaps: [], limit: Number.POSITIVE_INFINITY };
    this.visit(search);
    return search.found;
  }

  private visit(search: Search): void {
    const { from, at } = search;
    const halves = this.halves();
    if (halves) {
      const first = halves[0].leastSquaredKm(from, at);
      const second = halves[1].leastSquaredKm(from, at);
      const near = first <= second ? 0 : 1;
      if (Math.min(first, second) < search.limit) halves[near].visit(search);
      if (Math.max(first, second) < search.limit) halves[1 - near]!.visit(search);
      return;
    }
    for (let i = this.start; i < this.end; i++) {
      const index = this.order[i]!;
      const gap = squaredKm(this.places, index, from, at);
      if (gap < search.limit && (!search.accept || search.accept(index))) insert(search, index, gap);
    }
  }
}

interface Search {
  from: Places;
  at: number;
  count: number;
  accept: ((index: number) => boolean) | undefined;
  found: number[];
  /** The squared distance of each place found, and of the farthest once there are enough. */
  gaps: number[];
  limit: number;
}

function insert(search: Search, index: number, gap: number): void {
  const { found, gaps, count } = search;
  let slot = Math.min(found.length, count - 1);
  for (; slot > 0 && gaps[slot - 1]! > gap; slot--) {
    found[slot] = found[slot - 1]!;
    gaps[slot] = gaps[slot - 1]!;
  }
  found[slot] = index;
  gaps[slot] = gap;
  if (found.length === count) search.limit = gaps[count - 1]!;
}

/** Moves the places that lie below `limit` on an axis to the front, and counts them. */
function partition(members: Uint32Array, places: Places, axis: number, limit: number): number {
  let below = 0;
  for (let i = 0; i < members.length; i++) {
    const index = members[i]!;
    if (places[3 * index + axis]! >= limit) continue;
    members[i] = members[below]!;
    members[below++] = index;
  }
  return below;
}

function indicesBelow(count: number): Uint32Array {
  const indices = new Uint32Array(count);
  for (let index = 0; index < count; index++) indices[index] = index;
  return indices;
}
