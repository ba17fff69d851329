import FlatQueue from 'flatqueue';
import { PlaceIndex } from '../maths/place-index.ts';
import { type Places, squaredKm } from '../maths/sphere.ts';

/** `count` of the indexed places, starting in the middle, each as far as can be from those before it and `covered`. */
export function farthestFirst(index: PlaceIndex, count: number, covered: Places): number[] {
  const { places } = index;
  const size = places.length / 3;
  const chosen = covered.length > 0 ? [] : index.nearest(index.all.centre, 0, 1);
  const start = new PlaceIndex(covered.length > 0 ? covered : places.slice(3 * chosen[0]!, 3 * chosen[0]! + 3));
  /** The square of each place's distance from all that is covered or chosen so far. */
  const gaps = new Float64Array(size);
  const queue = new FlatQueue<number>();
  for (let place = 0; place < size; place++) {
    gaps[place] = squaredKm(start.places, start.nearest(places, place, 1)[0]!, places, place);
    if (place !== chosen[0]) queue.push(place, -gaps[place]!);
  }

  while (chosen.length < count) {
    const queuedGap = -queue.peekValue()!;
    const next = queue.pop()!;
    // Gaps only shrink, so a place is put back in its right turn only once it comes up.
    if (gaps[next]! < queuedGap) {
      queue.push(next, -gaps[next]!);
      continue;
    }
    chosen.push(next);
    for (const near of index.around(places, next, Math.sqrt(gaps[next]!))) {
      gaps[near] = Math.min(gaps[near]!, squaredKm(places, near, places, next));
    }
  }
  return chosen;
}
