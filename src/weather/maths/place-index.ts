import KDBush from 'kdbush';
import { type Axes, axesAt, type Group, groupOf, type Places, squaredKm } from './sphere.ts';

/** Allows for rounding, so that a place exactly at the limit is found. */
const MARGIN_KM = 1e-6;

/**
 * Finds places by their straight-line distance, anywhere on the globe. The index is flat: it holds each place as seen
 * from above their middle. That view never lengthens a distance, so a search of it misses nothing.
 */
export class PlaceIndex {
  readonly places: Places;
  /** All of the places, with their middle and their extent. */
  readonly all: Group;
  private readonly axes: Axes;
  private readonly flat: KDBush;
  private readonly candidates: Uint32Array;

  constructor(places: Places) {
    const size = places.length / 3;
    this.places = places;
    this.all = groupOf(places);
    this.axes = axesAt(this.all.centre, 0);
    this.candidates = new Uint32Array(size);
    this.flat = new KDBush(size, 16);
    for (let index = 0; index < size; index++) {
      this.flat.add(along(this.axes.east, places, index), along(this.axes.north, places, index));
    }
    this.flat.finish();
  }

  /** The places that may lie within `km` of place `at` of `from`: all that do, and some more. The list is reused. */
  around(from: Places, at: number, km: number): Uint32Array {
    const { axes, candidates } = this;
    const count = this.flat.withinInto(
      along(axes.east, from, at),
      along(axes.north, from, at),
      km + MARGIN_KM,
      candidates,
    );
    return candidates.subarray(0, count);
  }

  /** Up to `count` of the places that `accept` allows, nearest to place `at` of `from` first. */
  nearest(from: Places, at: number, count: number, accept?: (index: number) => boolean): number[] {
    const { centre, radiusKm, members } = this.all;
    const farthestKm = Math.sqrt(squaredKm(centre, 0, from, at)) + radiusKm;
    // About the circle that would hold `count` places if they were evenly spread. It widens until it does.
    for (let km = radiusKm * Math.sqrt((count + 1) / members.length) || Infinity; ; km *= 2) {
      const isLast = !(km < farthestKm);
      const found = this.nearestWithin(from, at, isLast ? Infinity : km, count, accept);
      if (isLast || found.length === count) return found;
    }
  }

  /** As `nearest`, but none that is farther than `km`. */
  nearestWithin(from: Places, at: number, km: number, count: number, accept?: (index: number) => boolean): number[] {
    const candidates = this.around(from, at, km);
    const found: number[] = [];
    const gaps: number[] = [];
    let limit = km * km;
    for (let i = 0; i < candidates.length; i++) {
      const index = candidates[i]!;
      const gap = squaredKm(this.places, index, from, at);
      if (gap > limit || (accept && !accept(index))) continue;
      let slot = Math.min(found.length, count - 1);
      for (; slot > 0 && gaps[slot - 1]! > gap; slot--) {
        found[slot] = found[slot - 1]!;
        gaps[slot] = gaps[slot - 1]!;
      }
      found[slot] = index;
      gaps[slot] = gap;
      if (found.length === count) limit = gaps[count - 1]!;
    }
    return found;
  }
}

function along(axis: Axes['east'], places: Places, index: number): number {
  return axis[0] * places[3 * index]! + axis[1] * places[3 * index + 1]! + axis[2] * places[3 * index + 2]!;
}
