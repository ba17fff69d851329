import type { Position } from '../../region/region.ts';
import { QUANTITIES } from '../model/quantities.ts';
import type { Samples } from '../model/samples.ts';

/** One refresh's samples, and the model run that they come from: 0 for the newest, 1 for the one before, and so on. */
export interface Refresh {
  samples: Samples;
  run: number;
  /** Its own step for each step of the newest refresh; -1 where it is not used. */
  steps: number[];
}

/** The covariance has a drift for this many earlier runs. */
const MOST_EARLIER = 3;
/** Enough points to tell a new model run by, since every value of theirs is compared. */
const MOST_COMPARED = 16;

/** The newest refresh, then the earlier ones that still cover most of its times. */
export function refreshesOf(newest: Samples, earlier: Samples[]): Refresh[] {
  const { times } = newest;
  const overlaps = (samples: Samples) => 2 * times.filter((time) => samples.times.includes(time)).length > times.length;
  const useful = earlier.filter(overlaps).slice(0, MOST_EARLIER);
  // They all stop at the same step, since each further choice of points would need weights of its own.
  const shared = times.map((time) => useful.every((samples) => samples.times.includes(time)));
  const refreshes: Refresh[] = [{ samples: newest, run: 0, steps: [...times.keys()] }];
  for (const samples of useful) {
    const newer = refreshes.at(-1)!;
    const steps = times.map((time, step) => (shared[step] ? samples.times.indexOf(time) : -1));
    const same = isSameRun(newer, { samples, steps });
    refreshes.push({ samples, steps, run: newer.run + Number(!same) });
  }
  return refreshes;
}

/** Whether both have values for some of the same places and times, and every one of those is unchanged. */
function isSameRun(newer: Omit<Refresh, 'run'>, older: Omit<Refresh, 'run'>): boolean {
  const pairs = sharedPoints(newer.samples, older.samples);
  const read = ({ samples, steps }: typeof older, series: Float32Array, step: number, point: number) =>
    steps[step]! < 0 ? Number.NaN : series[steps[step]! * samples.points.length + point]!;
  let compared = false;
  for (const quantity of QUANTITIES) {
    for (const [here, there] of pairs) {
      for (const step of newer.steps.keys()) {
        const now = read(newer, newer.samples.values[quantity], step, here);
        const before = read(older, older.samples.values[quantity], step, there);
        if (Number.isNaN(now - before)) continue;
        if (now !== before) return false;
        compared = true;
      }
    }
  }
  return compared;
}

function sharedPoints(a: Samples, b: Samples): [inA: number, inB: number][] {
  const keyOf = ({ lat, lon }: Position) => `${lat},${lon}`;
  const inB = new Map(b.points.map((point, index) => [keyOf(point), index] as const).reverse());
  const pairs: [number, number][] = [];
  for (const [index, point] of a.points.entries()) {
    const other = inB.get(keyOf(point));
    if (other !== undefined) pairs.push([index, other]);
    if (pairs.length === MOST_COMPARED) break;
  }
  return pairs;
}
