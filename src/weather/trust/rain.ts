// The part of `compose` that judges rain in steps of minutes.
import { FetchError, oldRainFault } from '../fetch-error.ts';
import { isOfThePresent, OLDEST_PRESENT } from '../model/forecast.ts';
import type { RainResult } from '../results.ts';
import type { SourceReport } from '../source.ts';

export interface RainVerdict {
  /** The first source's that tells of the present. */
  shown?: RainResult;
  /** Why a source's rain is not on show, or else what is wrong with its latest poll. */
  faults: Map<RainResult, FetchError | undefined>;
  changesAt: number;
}

const INSTEAD = "The model's rain shows instead.";

/** By our clock, which the map goes by, and by the service's, in case ours is behind. */
const isCurrent = ({ latest, serviceTime }: RainResult, now: number) =>
  latest !== undefined && [now, serviceTime ?? now].every((time) => isOfThePresent(latest.seenUntil, time));

function faultOf({ title, result, failure }: SourceReport<RainResult>, now: number, isWatched: boolean) {
  if (isCurrent(result, now)) return failure?.fault;
  if (!isWatched)
    return new FetchError('data', `${title} is not fetched while the panel is dark and nobody watches.`, INSTEAD);
  const fault = failure?.fault ?? (result.latest && oldRainFault(title, result.latest.seenUntil));
  return fault && new FetchError(fault.kind, fault.message, `${fault.remedy} ${INSTEAD}`);
}

export function judgeRain(reports: SourceReport<RainResult>[], now: number, isWatched: boolean): RainVerdict {
  const shown = reports.find(({ result }) => isCurrent(result, now))?.result;
  return {
    shown,
    faults: new Map(reports.map((report) => [report.result, faultOf(report, now, isWatched)])),
    changesAt: (shown?.latest?.seenUntil ?? Infinity) + OLDEST_PRESENT + 1,
  };
}
