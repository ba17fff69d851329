import { DAY, MINUTE } from '../../base/clock.ts';
import { keyOf, openDocument, openStore } from '../cache/store.ts';
import { FetchError } from '../fetch-error.ts';
import type { Dependencies, SampleSource } from '../source.ts';
import type { Plan } from '../sources/points/plan.ts';
import { createLedger } from './ledger.ts';

/** Tells one server from another, without any password in its address. */
export function serverKey({ name, address }: SampleSource, ...more: string[]): string {
  const url = address === undefined ? undefined : new URL(address);
  return keyOf(name, url ? url.origin + url.pathname + url.search : '', ...more);
}

export type QuotaPolicy = ReturnType<typeof openQuotaPolicy>;

/** Shares out what is left in a provider's ledger, so that nothing done now starves the day's later refreshes. */
export function openQuotaPolicy(plan: Plan, { store, clock, log }: Dependencies) {
  const { source, budget, calls, schedule } = plan;
  const runsWithin = (span: number) => schedule.runsBetween(clock.now(), clock.now() + span);
  // Where nothing can be overspent, the count is not worth a write.
  const ledgerStore = Number.isFinite(plan.limitPerDay) ? store : openStore();
  const ledger = createLedger({
    document: openDocument(ledgerStore, `ledger-${serverKey(source)}.json`, log),
    budget,
    clock,
    leftWhenDamaged: (untilMidnight) => (runsWithin(untilMidnight) + 1) * calls,
  });
  const runsLeftToday = () => runsWithin(ledger.untilEndOf('day'));
  const spare = () => ledger.left('day') - runsLeftToday() * calls;
  const forToday = () => Math.max(spare(), Math.floor(ledger.left('day') / (runsLeftToday() + 1)));
  return {
    plan,
    ledger,
    runsLeftToday,
    /** The calls that count against a provider's quota. A relay and the demo have none. */
    madeToday: () => (source.kind === 'points' ? ledger.madeToday() : 0),
    /** What is left beyond the needs of today's scheduled refreshes. */
    spare,
    /** What a refresh may spend now: the spare calls, or when those are short, an even share. */
    forRefresh: () => Math.min(forToday(), ledger.left('hour')),
    /** The fault to report when a refresh cannot be afforded. */
    usedUp(): FetchError {
      const isHourly = ledger.left('hour') < forToday();
      const cause = `${isHourly ? "This hour's" : "Today's"} share of the quota of ${source.name} is used up.`;
      const remedy = `It is renewed ${isHourly ? 'on the hour' : 'at 00:00 UTC'}. On a paid plan, set provider.limits.`;
      return new FetchError('quota', cause, remedy, {
        wait: Math.min(ledger.untilEndOf('hour'), schedule.shortestGap),
      });
    },
  };
}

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

export function quotaStatusOf(plan: Plan, { ledger }: QuotaPolicy): Omit<QuotaStatus, 'totalToday' | 'nextRefreshAt'> {
  const { source, schedule, limitPerDay } = plan;
  return {
    provider: source.name,
    points: source.kind === 'relay' ? 0 : plan.points,
    refreshMinutes: DAY / MINUTE / schedule.runsPerDay,
    callsPerDay: source.kind === 'points' ? plan.calls * schedule.runsPerDay : 0,
    usedToday: source.kind === 'points' ? ledger.usedToday() : 0,
    limitPerDay: Number.isFinite(limitPerDay) ? limitPerDay : null,
  };
}
