import FlatQueue from 'flatqueue';
import { repeat, type Work } from '../../base/slices.ts';
import { PlaceIndex } from '../maths/place-index.ts';
import { type Places, squaredKm } from '../maths/sphere.ts';

/** `count` of the indexed places, starting in the middle, each as far as can be from those before it and `covered`. */
export function* farthestFirst(index: PlaceIndex, count: number, covered: Places): Work<number[]> {
  const { places } = index;
  const size = places.length / 3;
  const chosen = covered.length > 0 ? [] : index.nearest(index.all.centre, 0, 1);
  const start = new PlaceIndex(covered.length > 0 ? covered : places.slice(3 * chosen[0]!, 3 * chosen[0]! + 3));
  /** The square of each place's distance from all that is covered or chosen so far. */
  const gaps = new Float64Array(size);
  const queue = new FlatQueue<number>();
  yield* repeat(size, 512, (place) => {
    gaps[place] = squaredKm(start.places, start.nearest(places, place, 1)[0]!, places, place);
    if (place !== chosen[0]) queue.push(place, -gaps[place]!);
  });

  for (let turn = 1; chosen.length < count; turn++) {
    const queuedGap = -queue.peekValue()!;
    const next = queue.pop()!;
    // Gaps only shrink, so a place is put back in its right turn only once it comes up.
    const isFarthest = gaps[next]! >= queuedGap;
    if (isFarthest) choose(next);
    else queue.push(next, -gaps[next]!);
    if (isFarthest || turn % 1024 === 0) yield;
  }
  return chosen;

  function choose(next: number): void {
    chosen.push(next);
    const near = index.around(places, next, Math.sqrt(gaps[next]!));
    for (let i = 0; i < near.length; i++) {
      gaps[near[i]!] = Math.min(gaps[near[i]!]!, squaredKm(places, near[i]!, places, next));
    }
  }
}
