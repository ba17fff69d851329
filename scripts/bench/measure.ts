/** One line of the benchmark's report. */
export interface Result {
  measure: string;
  /** What was measured, with its baseline. */
  result: string;
  target: string;
  /** Left out when nothing was measured. */
  met?: boolean;
}

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The median time of `action` in milliseconds, after runs that let the compiler warm up. */
export async function medianTime(action: () => unknown, { runs = 9, warmUps = 2 } = {}): Promise<number> {
  const times: number[] = [];
  for (let run = -warmUps; run < runs; run++) {
    const start = performance.now();
    await action();
    if (run >= 0) times.push(performance.now() - start);
  }
  return median(times);
}

/** The time between turns of the event loop while `action` runs. */
export async function holds(action: () => Promise<unknown>): Promise<number[]> {
  const gaps: number[] = [];
  let last = performance.now();
  const turn = () => {
    gaps.push(performance.now() - last);
    last = performance.now();
  };
  // A timer, since a loop that never rests would take the processor from the thread that computes.
  const timer = setInterval(turn, 2);
  await action().finally(() => clearInterval(timer));
  turn();
  return gaps;
}
