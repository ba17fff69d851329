import { HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import type { Region } from '../../../region/region.ts';
import { CallBudget, serverKey } from '../../budget/calls.ts';
import { type History, openHistory, type Snapshot } from '../../cache/snapshots.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import type { FetchError } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { requestedOf } from '../../model/quantities.ts';
import type { Points, PointsResult, Role, Wishes } from '../../results.ts';
import type { OpenSource, Source, Turn } from '../../source.ts';
import {
  describePlan,
  isFromTheFuture,
  leavesGaps,
  makePlan,
  nextRunAfter,
  overdueAt,
  type Plan,
  planFallback,
  planProvider,
  standbyPlan,
} from './plan.ts';
import { createDemo } from './providers/demo.ts';
import { Refresh } from './refresh.ts';

/** How often to look for the result of a refresh that another process is making. */
const LOOK_AGAIN = 2 * SECOND;
/** For a site that does not say when it is published again. */
const OLDEST_PUBLICATION = 12 * HOUR;

/** The weather at points of one map, from one provider. */
class PointsSource implements Source {
  readonly title: string;
  readonly introduction: string | undefined;
  private readonly role: Role;
  private readonly plan: Plan;
  private readonly standby: Plan;
  private readonly demand: Demand;
  private readonly deps: Dependencies;
  private readonly budget: CallBudget;
  private readonly key: string;
  private readonly history: History;
  /** A refresh that was cut short, so that the next try asks only for what is missing. */
  private unfinished: Refresh | undefined;
  /** The calls of the largest plan that a command has had its turn for. */
  private callsDone = 0;

  constructor(role: Role, plan: Plan, region: Region, demand: Demand, deps: Dependencies) {
    const { service } = plan;
    this.title = `Weather from ${service.name}`;
    this.introduction =
      role === 'stand-in' ? undefined : `${role === 'fallback' ? 'While it is down, ' : ''}${describePlan(plan)}`;
    this.role = role;
    this.plan = plan;
    this.standby = standbyPlan(plan);
    this.demand = demand;
    this.deps = deps;
    this.budget = CallBudget.of(service, plan.allowance, deps);
    this.budget.reserve(plan);
    this.key = serverKey(service, region.gridId, ...(service.model ? [service.model] : []));
    this.history = openHistory(deps, this.key, demand.maps.length);
  }

  async load(): Promise<void> {
    await Promise.all([this.history.load(), this.budget.ledger.sync()]);
  }

  dueIn(wishes: Wishes): number {
    const plan = this.planFor(wishes);
    if (!wishes.roles.includes(this.role) || this.callsDone >= plan.calls) return Infinity;
    return this.missesRequestedTime() ? 0 : this.dueAt(plan) - this.deps.clock.now();
  }

  retryPauses({ kind }: FetchError): [number, number] {
    return [kind === 'key' ? 15 * SECOND : 2 * SECOND, 5 * MINUTE];
  }

  async fetch(turn: Turn): Promise<undefined> {
    const { budget, history, demand, deps } = this;
    const wishes = turn.publish();
    const plan = this.planFor(wishes);
    if (demand.isOneOff) this.callsDone = plan.calls;
    try {
      await budget.ledger.sync();
      budget.refuseWhileBlocked(turn.failure?.fault);
      if (!(await this.claim(plan, turn))) return;
      // A time that lies past the series needs more hours than any refresh that was begun before.
      const mayResume = !this.missesRequestedTime();
      if (!mayResume || !this.unfinished?.canResume(plan)) {
        this.unfinished = new Refresh({ plan, region: wishes.region, demand, budget, history, mayResume }, deps);
      }
      await this.unfinished.run(turn);
    } finally {
      if (this.unfinished?.isOver) this.unfinished = undefined;
      await budget.ledger.release(this.key);
    }
  }

  result(): PointsResult {
    const { role, plan, budget } = this;
    const { ledger } = budget;
    const snapshot = this.history.latest();
    // A relay and the demo have no quota.
    const counts = plan.service.kind === 'points';
    return {
      kind: 'points',
      role,
      plan,
      latest: snapshot && this.pointsOf(snapshot),
      serviceTime: ledger.serviceClock.now(),
      calls: {
        usedToday: counts ? ledger.usedToday() : 0,
        madeToday: counts ? ledger.madeToday() : 0,
        spare: budget.spare(),
        blockedFor: ledger.blockedFor(),
      },
    };
  }

  close(): Promise<void> {
    return this.history.save(true);
  }

  private planFor({ wantsFewPoints }: Wishes): Plan {
    return wantsFewPoints ? this.standby : this.plan;
  }

  /** Whether a snapshot is all that `plan` would fetch. */
  private fits({ isComplete, plannedCalls, requested }: Snapshot, plan: Plan): boolean {
    const hasRequested = requestedOf(this.demand.shown).every((quantity) => requested?.includes(quantity));
    return isComplete && hasRequested && (plannedCalls === this.plan.calls || plannedCalls === plan.calls);
  }

  private dueAt(plan: Plan): number {
    const last = this.history.latest();
    const now = this.deps.clock.now();
    return last && this.fits(last, plan) && !isFromTheFuture(last, now) ? nextRunAfter(last, plan) : now;
  }

  /** Whether a longer series could reach a time that was asked for. */
  private missesRequestedTime(): boolean {
    const { time } = this.demand;
    const last = this.history.latest();
    return time !== undefined && !covers(last, time) && last?.samples.times.length !== 1;
  }

  private pointsOf(snapshot: Snapshot): Points {
    const { role, plan } = this;
    const isPassedOn = plan.service.kind === 'relay' || snapshot.fetchedAt < snapshot.checkedAt;
    return {
      role,
      snapshot,
      earlier: leavesGaps(plan) ? this.history.earlier().map(({ samples }) => samples) : [],
      isWhole: this.fits(snapshot, plan),
      dueAt: this.dueAt(this.standby),
      overdueAt: overdueAt(snapshot, plan),
      // Past this, whoever publishes the weather has stopped, however well their host answers.
      renewalDueAt: isPassedOn ? (snapshot.staleAt ?? snapshot.fetchedAt + OLDEST_PUBLICATION) : undefined,
    };
  }

  /**
   * Gives whether the refresh is ours to make. A second one beside another process's would halve the pace of both, at
   * twice the cost, so that one's result is waited for.
   */
  private async claim(plan: Plan, { publish }: Turn): Promise<boolean> {
    const { history, demand } = this;
    const { clock, log, pause } = this.deps;
    const before = history.latest();
    for (let looks = 0; ; looks++) {
      const isOurs = await this.budget.ledger.claim(this.key);
      await history.load();
      const last = history.latest();
      if (last !== before && this.dueAt(plan) > clock.now() && !this.missesRequestedTime()) return false;
      if (isOurs) return true;
      const isUsable =
        last?.isComplete && covers(last, demand.time ?? clock.now()) && clock.now() <= overdueAt(last, plan);
      if (isUsable && demand.isOneOff) return false;
      if (!isUsable && looks === 0)
        log.info('Waiting for the refresh that another weathergrid is making in this folder.');
      publish();
      await pause(LOOK_AGAIN);
    }
  }
}

export const openProvider: OpenSource = (region, demand, deps) =>
  new PointsSource('provider', planProvider(region, demand), region, demand, deps);

export const openFallback: OpenSource = (region, demand, deps) => {
  const plan = planFallback(region, demand);
  return plan && new PointsSource('fallback', plan, region, demand, deps);
};

export const openStandIn: OpenSource = (region, demand, deps) => {
  if (!demand.demoWhenOffline) return undefined;
  return new PointsSource('stand-in', makePlan(createDemo(), region, { quotaPercent: 100 }), region, demand, deps);
};
