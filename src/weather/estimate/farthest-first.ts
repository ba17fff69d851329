import type { PlaceTree } from './place-tree.ts';
import { repeat, type Work } from './slices.ts';
import { type Places, squaredKm } from './sphere.ts';

/** A branch of the tree, with its place that is farthest from everything covered so far. */
interface Branch {
  tree: PlaceTree;
  halves: Branch[];
  farthest: number;
  gap: number;
}

const UNCOVERED = Number.POSITIVE_INFINITY;
const TAKEN = -1;

/** `count` of the tree's places, starting in the middle, each as far as can be from those before it and `covered`. */
export function* farthestFirst(tree: PlaceTree, count: number, covered: Places): Work<number[]> {
  const { places } = tree;
  const gaps = new Float64Array(tree.size).fill(UNCOVERED);

  function* mirror(part: PlaceTree): Work<Branch> {
    const halves: Branch[] = [];
    for (const half of part.halves() ?? []) halves.push(yield* mirror(half));
    if (part.size > 64) yield;
    return { tree: part, halves, farthest: 0, gap: UNCOVERED };
  }

  function cover(branch: Branch, from: Places, at: number): void {
    if (branch.tree.leastSquaredKm(from, at) > branch.gap + 1e-9) return;
    branch.gap = TAKEN;
    for (const half of branch.halves) {
      cover(half, from, at);
      if (half.gap <= branch.gap) continue;
      branch.gap = half.gap;
      branch.farthest = half.farthest;
    }
    if (branch.halves.length > 0) return;
    for (const index of branch.tree.members) {
      gaps[index] = Math.min(gaps[index]!, squaredKm(places, index, from, at));
      if (gaps[index]! <= branch.gap) continue;
      branch.gap = gaps[index]!;
      branch.farthest = index;
    }
  }

  const root = yield* mirror(tree);
  root.farthest = tree.nearest(tree.centre, 0, 1)[0]!;
  yield* repeat(covered.length / 3, 1, (at) => cover(root, covered, at));
  const chosen: number[] = [];
  yield* repeat(count, 1, () => {
    const next = root.farthest;
    chosen.push(next);
    gaps[next] = TAKEN;
    cover(root, places, next);
  });
  return chosen;
}
