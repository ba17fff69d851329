// The part of `compose` that judges what adds to the weather: the days at home, and further quantities.
import type { ExtraResult } from '../results.ts';
import type { SourceReport } from '../source.ts';

/** The content of each kind that has not lapsed, from the first source that has any. */
export type Extras = { [Each in ExtraResult as Each['kind']]?: NonNullable<Each['latest']>['content'] };

const isExtra = (result: SourceReport['result']): result is ExtraResult => ['home', 'fields'].includes(result.kind);

export function judgeExtras(reports: SourceReport[], now: number): { extras: Extras; changesAt: number } {
  const extras: Extras = {};
  let changesAt = Infinity;
  for (const { kind, latest, serviceTime = now } of reports.map(({ result }) => result).filter(isExtra)) {
    // By the service's clock too, in case ours is behind.
    const left = (latest?.lapsesAt ?? -Infinity) - Math.max(now, serviceTime);
    if (left <= 0 || extras[kind]) continue;
    Object.assign(extras, { [kind]: latest?.content });
    changesAt = Math.min(changesAt, now + left);
  }
  return { extras, changesAt };
}
