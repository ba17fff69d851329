// The part of `compose` that judges the provider, its fallback and the stand-in.
import { writtenTime } from '../../base/local-time.ts';
import type { Demand } from '../demand.ts';
import { FetchError, outOfTimeFault } from '../fetch-error.ts';
import { covers } from '../model/forecast.ts';
import { listQuantities, type Quantity, requestedOf } from '../model/quantities.ts';
import { hasQuantity, type Samples } from '../model/samples.ts';
import type { Points, PointsResult, Role } from '../results.ts';
import type { SourceReport } from '../source.ts';

type Report = SourceReport<PointsResult>;

export interface PointsVerdict {
  /** Which sources to ask. */
  roles: Role[];
  /** The best that cover the time. */
  best?: Points;
  /** The real weather that a grid is checked against. */
  reference?: Samples;
  /** Why a source is not delivering what the map needs: its last refresh failed, or brought weather that is no good. */
  faults: Partial<Record<Role, FetchError>>;
}

/** The quantities on show that a whole refresh asked for, and did not get. */
function missingFrom({ snapshot }: Points, { shown }: Demand): Quantity[] {
  const hasAsked = snapshot.isComplete && requestedOf(shown).every((each) => snapshot.requested?.includes(each));
  return hasAsked ? shown.filter((quantity) => !hasQuantity(snapshot.samples, quantity)) : [];
}

/** What is wrong with weather that arrived without a fault. */
function flawOf({ result: { plan, latest } }: Report, demand: Demand, now: number): FetchError | undefined {
  if (!latest) return undefined;
  const { service } = plan;
  const { snapshot, dueAt, renewalDueAt = Infinity } = latest;
  if (!covers(snapshot, demand.time ?? now)) {
    const remedy = demand.time === undefined ? undefined : 'Choose a time within that span.';
    return now < dueAt ? outOfTimeFault(service, snapshot, remedy) : undefined;
  }
  if (snapshot.checkedAt > renewalDueAt) {
    const cause = `The weather from ${service.name} has not been renewed since ${writtenTime(snapshot.fetchedAt)} UTC.`;
    return new FetchError('data', cause, 'Check that it is still being published.');
  }
  const missing = missingFrom(latest, demand);
  if (missing.length === 0) return undefined;
  const remedy = `Take that layer out of layers${service.address ? ', or check the provider and its models' : ''}.`;
  return new FetchError('data', `${service.name} gives no ${listQuantities(missing)} for this map.`, remedy);
}

/** Real weather first, then the most complete, then the newest. */
function bestOf(candidates: Points[], demand: Demand): Points | undefined {
  const ranks = (points: Points) => {
    const { source, isComplete, fetchedAt } = points.snapshot;
    return [Number(!source.simulated), -missingFrom(points, demand).length, Number(isComplete), fetchedAt];
  };
  const order = (a: number[], b: number[]) => b.map((rank, i) => rank - a[i]!).find(Boolean) ?? 0;
  return candidates.toSorted((a, b) => order(ranks(a), ranks(b)))[0];
}

/** `reports` has the provider first. The weather must cover `time`. */
export function judgePoints(reports: Report[], demand: Demand, time: number, now: number): PointsVerdict {
  const faults: PointsVerdict['faults'] = {};
  for (const report of reports) faults[report.result.role] = report.failure?.fault ?? flawOf(report, demand, now);
  const covering = reports.filter(({ result }) => covers(result.latest?.snapshot, time)).map(({ result }) => result);
  const candidates = covering.map(({ latest }) => latest!);

  const { failure, result: provider } = reports[0]!;
  const isOnSchedule = provider.latest !== undefined && now < provider.latest.dueAt;
  // The service tries again in a moment, so it waits out one failure. A command cannot.
  const isDown = failure
    ? failure.fault.isRefusal || failure.count > 1 || demand.isOneOff
    : faults.provider && isOnSchedule;
  const roles: Role[] = ['provider'];
  if (isDown) roles.push('fallback');
  if (faults.provider && candidates.every(({ role }) => role === 'stand-in')) roles.push('stand-in');

  const isWell = covering[0] === provider && isOnSchedule && !faults.provider;
  return {
    roles,
    faults,
    best: isWell ? provider.latest : bestOf(candidates, demand),
    reference: covering.find(({ plan }) => plan.service.kind === 'points')?.latest?.snapshot.samples,
  };
}
