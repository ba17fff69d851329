import { DAY, MINUTE } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import type { Composition } from './compose.ts';
import type { PointsResult, Result } from './results.ts';
import { reportsOf, type SourceReport } from './source.ts';
import { standbyPlan } from './sources/points/plan.ts';

export interface QuotaStatus {
  /** The provider in use. The next five describe it. */
  provider: string;
  /** Points asked for in each refresh. */
  points: number;
  refreshMinutes: number;
  /** What the plan spends in a day. */
  callsPerDay: number;
  /** Calls booked since 00:00 UTC. */
  usedToday: number;
  /** What the provider's limits allow in a day; null when it has none. */
  limitPerDay: number | null;
  /** Calls made since 00:00 UTC to the provider and its fallback together. It only rises during a day. */
  totalToday: number;
  nextRefreshAt: number | null;
  /** Set while an extra refresh cannot be made: the provider has asked for a pause, or the schedule needs the budget. */
  wait?: { reason: 'provider' | 'budget'; until: number };
}

/** How one map's weather is being fetched. */
export interface WeatherStatus {
  quota: QuotaStatus;
  /** Undefined for a map that uses no grids. `shown` is the grid on show, if one is. */
  grids?: { shown?: { model: string; runAt: number }; megabytesToday: number; megabytesPerDay: number };
  /** Every source in use, with what is wrong with it. */
  sources: { title: string; kind: Result['kind']; error: string | null }[];
}

/** Why the provider cannot be asked right now, and until when. */
function waitOf({ result, failure }: SourceReport<PointsResult>, dueAt: number, now: number): QuotaStatus['wait'] {
  const { calls, plan } = result;
  if (calls.blockedFor > 0) return { reason: 'provider', until: Math.round(now + calls.blockedFor) };
  // A retry after an outage is a small probe. One after weather that was no good is a whole refresh.
  const isProbe = failure && failure.fault.details.wait === undefined;
  const isAffordable = failure?.fault.kind !== 'quota' && (isProbe || calls.spare >= plan.calls);
  return isAffordable || dueAt <= now ? undefined : { reason: 'budget', until: Math.round(dueAt) };
}

function quotaOf(reports: SourceReport[], composition: Composition, dueTimes: number[], now: number): QuotaStatus {
  const configured = reportsOf('points', reports).filter(({ result }) => result.role !== 'stand-in');
  const provider = configured[0]!;
  const inUse = configured.find(({ result }) => result.role === composition.hourly?.role) ?? provider;
  const dueAt = (report: SourceReport) => dueTimes[reports.indexOf(report)]!;
  const { calls } = inUse.result;
  const plan = composition.wishes.wantsFewPoints ? standbyPlan(inUse.result.plan) : inUse.result.plan;
  const { service, schedule, limitPerDay } = plan;
  // A fallback is no longer asked once the provider is being tried again.
  const nextAt = Number.isFinite(dueAt(inUse)) ? dueAt(inUse) : dueAt(provider);
  return {
    provider: service.name,
    points: service.kind === 'relay' ? 0 : plan.points,
    refreshMinutes: DAY / MINUTE / schedule.runsPerDay,
    callsPerDay: service.kind === 'points' ? plan.calls * schedule.runsPerDay : 0,
    usedToday: calls.usedToday,
    limitPerDay: Number.isFinite(limitPerDay) ? limitPerDay : null,
    totalToday: configured.reduce((sum, { result }) => sum + result.calls.madeToday, 0),
    nextRefreshAt: Number.isFinite(nextAt) ? Math.round(Math.max(nextAt, now + calls.blockedFor)) : null,
    wait: waitOf(provider, dueAt(provider), now),
  };
}

/** `dueTimes` has the time of each source's next fetch, in the order of the reports. */
export function statusOf(
  reports: SourceReport[],
  composition: Composition,
  dueTimes: number[],
  now: number,
): WeatherStatus {
  const { weather, hourly, faults } = composition;
  const grids = reportsOf('grid', reports)[0]?.result;
  const grid = weather.forecast ? hourly?.grid : undefined;
  return {
    quota: quotaOf(reports, composition, dueTimes, now),
    grids: grids && {
      shown: grid && { model: grid.model, runAt: grid.runAt },
      megabytesToday: Math.round(grids.bytesToday / 1e5) / 10,
      megabytesPerDay: grids.bytesPerDay / 1e6,
    },
    sources: reports.map(({ title, result }, i) => ({
      title,
      kind: result.kind,
      error: faults[i] ? explain(faults[i]) : null,
    })),
  };
}

/** What is wrong with a kind of source: the first fault among them. */
export const errorOf = ({ sources }: Pick<WeatherStatus, 'sources'>, kind: Result['kind']) =>
  sources.find((source) => source.kind === kind && source.error)?.error ?? null;
