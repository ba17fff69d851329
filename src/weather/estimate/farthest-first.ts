import type { PlaceTree } from './place-tree.ts';
import type { Work } from './slices.ts';
import { type Places, squaredKm } from './sphere.ts';

/** A branch of the tree, with its place that is farthest from everything covered so far. */
interface Branch {
  tree: PlaceTree;
  halves: Branch[];
  /** The places of a leaf. */
  members: number[];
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
    return { tree: part, halves, members: halves.length > 0 ? [] : [...part.members], farthest: 0, gap: UNCOVERED };
  }

  /** Until much is covered, one place changes the gaps of most others, so large branches pause between halves. */
  function* coverInSteps(branch: Branch, from: Places, at: number): Work {
    if (branch.tree.size < 2048) return cover(branch, from, at);
    if (isBeyond(branch, from, at)) return;
    for (const half of branch.halves) yield* coverInSteps(half, from, at);
    takeFarther(branch);
    yield;
  }

  function cover(branch: Branch, from: Places, at: number): void {
    if (isBeyond(branch, from, at)) return;
    if (branch.halves.length > 0) {
      for (const half of branch.halves) cover(half, from, at);
      takeFarther(branch);
      return;
    }
    branch.gap = TAKEN;
    for (const index of branch.members) {
      gaps[index] = Math.min(gaps[index]!, squaredKm(places, index, from, at));
      if (gaps[index]! <= branch.gap) continue;
      branch.gap = gaps[index]!;
      branch.farthest = index;
    }
  }

  const root = yield* mirror(tree);
  root.farthest = tree.nearest(tree.centre, 0, 1)[0]!;
  for (let at = 0; at < covered.length / 3; at++) {
    yield* coverInSteps(root, covered, at);
    yield;
  }
  const chosen: number[] = [];
  while (chosen.length < count) {
    const next = root.farthest;
    chosen.push(next);
    gaps[next] = TAKEN;
    yield* coverInSteps(root, places, next);
    yield;
  }
  return chosen;
}

/** Whether a place is too far from the branch to shorten any of its gaps. The margin allows for rounding. */
function isBeyond({ tree, gap }: Branch, from: Places, at: number): boolean {
  return tree.leastSquaredKm(from, at) > gap + 1e-9;
}

function takeFarther(branch: Branch): void {
  const { halves } = branch;
  const farther = halves[halves[1]!.gap > halves[0]!.gap ? 1 : 0]!;
  branch.gap = farther.gap;
  branch.farthest = farther.farthest;
}
