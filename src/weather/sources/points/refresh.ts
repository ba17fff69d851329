import { DAY, MINUTE } from '../../../base/clock.ts';
import type { Position, Region } from '../../../region/region.ts';
import type { CallBudget } from '../../budget/calls.ts';
import { callsFor, itemsFor, type Requests, Session } from '../../budget/session.ts';
import type { History, Snapshot } from '../../cache/snapshots.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { CHECK_COVERAGE, FetchError, outOfTimeFault } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { listQuantities, QUANTITIES, requestedOf } from '../../model/quantities.ts';
import {
  checkSamples,
  hasQuantity,
  lostQuantities,
  mergeSamples,
  type SamplePoint,
  type Samples,
} from '../../model/samples.ts';
import type { Turn } from '../../source.ts';
import { runBatches } from './batches.ts';
import { hoursFor, leavesGaps, type Plan, validity } from './plan.ts';
import type { FetchContext, Report } from './providers/provider.ts';
import { coverWithBoxes, type Survey, surveyTowns } from './towns.ts';

interface RefreshOptions {
  /** The whole plan, or the one for standing by. */
  plan: Plan;
  /** With whatever heights are known by now. */
  region: Region;
  demand: Demand;
  budget: CallBudget;
  history: History;
  /** Whether to carry on from an unfinished refresh in the cache. */
  mayResume: boolean;
}

/** For this long, a refresh that was cut short is carried on rather than begun again. */
const RESUMABLE = 30 * MINUTE;
const TOWNS_RECHECK = 30 * DAY;
/** Shares of a refresh's points: enough to call it done, and enough to replace an older map meanwhile. */
const NEARLY_ALL = 0.9;
const HALF = 0.5;
/** Past this share, a command does not wait a minute for the rest. */
const ENOUGH_FOR_A_COMMAND = 0.99;
/** A refresh with less than this share of its calls would make a worse map than the forecast in hand. */
const TOO_FEW = 0.25;

/** Fetches the next snapshot into `history`. It outlives a failure, so that it can be run again for what is missing. */
export class Refresh {
  isOver = false;
  private readonly options: RefreshOptions;
  private readonly deps: Dependencies;
  private readonly round: number;
  private readonly beganAt: number;
  private readonly reports: (Report & Samples)[];
  private survey: Survey | undefined;
  /** Point queries that are wanted, that have been answered, and that were answered at the last preview. */
  private wanted = 0;
  private answered: number;
  private previewed = 0;

  constructor(options: RefreshOptions, deps: Dependencies) {
    const { plan, history, mayResume } = options;
    const { service } = plan;
    const last = history.latest();
    const now = deps.clock.now();
    // The cache does not mark which samples are towns, so a refresh with towns starts again.
    const hasTowns = service.kind === 'points' && service.towns && !last?.townsRefusedAt;
    const resumes = mayResume && last && !last.isComplete && Math.abs(now - last.checkedAt) < RESUMABLE && !hasTowns;
    // Points are worth moving only where the earlier ones have a series that still covers the present.
    const movesOn = last?.isComplete && leavesGaps(plan) && last.samples.times.length > 1;
    this.options = options;
    this.deps = deps;
    this.round = (last?.round ?? 0) + (movesOn ? 1 : 0);
    this.beganAt = resumes ? last.checkedAt : now;
    this.reports = resumes ? [last.samples] : [];
    this.answered = resumes ? last.samples.points.length : 0;
  }

  canResume(plan: Plan): boolean {
    return (
      plan === this.options.plan &&
      this.reports.length > 0 &&
      Math.abs(this.deps.clock.now() - this.beganAt) < RESUMABLE
    );
  }

  /** Throws a FetchError when it fails. */
  async run(turn: Turn): Promise<void> {
    const { plan, budget, history } = this.options;
    const { callsPerPoint } = plan.service;
    const mostCalls = budget.forRun(plan);
    const calls = Math.min(plan.calls, mostCalls + callsFor(this.answered, callsPerPoint) + (this.survey?.calls ?? 0));
    if (mostCalls < 1 || (this.inHand()?.isComplete && calls < TOO_FEW * plan.calls)) throw budget.usedUp(plan);
    const mayWait = () => this.prepareToWait(turn);
    const session = new Session(budget, this.deps, { mostCalls, callsPerItem: callsPerPoint, mayWait });
    try {
      await this.fetchRest(session, calls, turn).catch((error) => {
        const share = this.shareDone();
        if (share >= NEARLY_ALL && error instanceof FetchError && !error.isRefusal) return;
        if ((share >= HALF && this.inHand()?.isComplete) || this.isBestSoFar()) this.adopt(false);
        throw error;
      });
      if (session.hasRunOut && this.shareDone() < HALF && this.inHand()?.isComplete) throw budget.usedUp(plan);
      this.isOver = true;
      const refusal = this.adopt(true);
      if (refusal) throw refusal;
    } finally {
      session.settle();
      await history.save();
    }
  }

  /** The latest snapshot, if it covers the present. */
  private inHand(): Snapshot | undefined {
    const last = this.options.history.latest();
    return covers(last, this.deps.clock.now()) ? last : undefined;
  }

  /** From 0 to 1. Towns count as points. */
  private shareDone(): number {
    const towns = this.survey?.towns?.points.length ?? 0;
    return this.wanted === 0 ? 0 : (this.answered + towns) / (this.wanted + towns);
  }

  /** Whether what has arrived, though not complete, is the best map that there is. */
  private isBestSoFar(): boolean {
    const last = this.inHand();
    const count = this.reports.reduce((sum, { points }) => sum + points.length, 0);
    return !last || (!last.isComplete && count > last.samples.points.length);
  }

  private townsRefusedAt(): number | undefined {
    const known = this.options.history.latest()?.townsRefusedAt;
    return known !== undefined && Math.abs(this.deps.clock.now() - known) < TOWNS_RECHECK ? known : undefined;
  }

  /** Why the weather in hand is better than `next`, if it is. */
  private whyWorse(next: Snapshot): Pick<FetchError, 'message' | 'remedy'> | undefined {
    const { service } = this.options.plan;
    const now = this.deps.clock.now();
    if (!QUANTITIES.some((quantity) => hasQuantity(next.samples, quantity))) {
      return { message: `${service.name} answered, but with no weather values.`, remedy: CHECK_COVERAGE };
    }
    const last = this.inHand();
    if (!last) return undefined;
    if (!covers(next, now)) return outOfTimeFault(service, next);
    const lost = lostQuantities(last.samples, next.samples, this.options.demand.shown, now);
    const remedy = 'The earlier weather stays on show, and the next refresh tries again.';
    return lost[0] && { message: `${service.name} answered with little or no ${listQuantities(lost)}.`, remedy };
  }

  /** Makes what has arrived the latest snapshot, or gives the reason why not. */
  private adopt(isComplete: boolean): FetchError | undefined {
    const { plan, history, budget, demand } = this.options;
    const now = this.deps.clock.now();
    const [first] = this.reports;
    if (!first) return budget.usedUp(plan);
    const last = history.latest();
    const { points, times, values } = mergeSamples(this.reports);
    const isUnchanged = last?.isComplete && first.fetchedAt === last.fetchedAt;
    const areTownsRefused = this.survey?.isRefused && this.answered > 0;
    const snapshot: Snapshot = {
      samples: isUnchanged ? last.samples : { points, times, values },
      source: first.source ?? plan.service.source,
      ...validity({ times, validUntil: first.validUntil }, plan),
      fetchedAt: first.fetchedAt ?? now,
      staleAt: first.staleAt,
      airIndex: first.airIndex,
      checkedAt: this.beganAt,
      isComplete,
      round: this.round,
      plannedCalls: plan.calls,
      requested: requestedOf(demand.shown),
      townsRefusedAt: areTownsRefused ? this.beganAt : this.townsRefusedAt(),
    };
    const worse = this.whyWorse(snapshot);
    // Asking again costs a whole refresh, so it is left to the schedule.
    const wait = plan.schedule.next(now + plan.schedule.shortestGap / 2) - now;
    if (worse) return new FetchError('data', worse.message, worse.remedy, { wait });
    if (areTownsRefused && !this.townsRefusedAt()) {
      this.deps.log.info(`${plan.service.name} no longer lists towns, so points are used.`);
    }
    history.add(snapshot);
    return undefined;
  }

  /** Shows what has arrived, if there is nothing better. */
  private async preview(turn: Turn): Promise<void> {
    if (this.shareDone() >= 1 || !this.isBestSoFar() || this.adopt(false)) return;
    this.previewed = this.answered;
    turn.publish();
    // Unless they are saved, a process that keeps being killed here spends the day's quota on the same points.
    if (Number.isFinite(this.options.plan.limitPerDay)) await this.options.history.save();
  }

  private async prepareToWait(turn: Turn): Promise<boolean> {
    if (this.shareDone() >= (this.options.demand.isOneOff ? ENOUGH_FOR_A_COMMAND : 1)) return false;
    await this.preview(turn);
    return true;
  }

  private async add(report: Report & Samples, turn: Turn): Promise<void> {
    this.reports.push(report);
    // Filling the map takes time, so it is done only as the points double, and before a wait.
    if (!this.options.demand.isOneOff && this.answered >= 2 * this.previewed) await this.preview(turn);
  }

  private async missingPoints(calls: number): Promise<SamplePoint[]> {
    const { plan, region } = this.options;
    const { gaps = region, towns, calls: boxCalls = 0 } = this.survey ?? {};
    const count = Math.min(plan.points, itemsFor(calls - boxCalls, plan.service.callsPerPoint));
    const choice = { covered: towns?.points, round: this.round };
    const chosen =
      count > 0 && gaps.lit.includes(1) ? await this.deps.compute('choosePoints', gaps, count, choice) : [];
    this.wanted = chosen.length;
    if (this.answered === 0) return chosen;
    const nameOf = ({ lat, lon }: Position) => `${lat} ${lon}`;
    const had = new Set(this.reports.flatMap(({ points }) => points.map(nameOf)));
    return chosen.filter((point) => !had.has(nameOf(point))).slice(0, Math.max(chosen.length - this.answered, 0));
  }

  /** Fetches what is still lacking, until the refresh has cost `calls` in all. */
  private async fetchRest(session: Session, calls: number, turn: Turn): Promise<void> {
    const { plan, region, demand } = this.options;
    const { service } = plan;
    const { deps } = this;
    const { clock, signal } = deps;
    const hours = hoursFor(plan, clock.now(), demand.time);
    const contextOf = ({ get }: Requests): FetchContext => ({ region, signal, get, now: clock.now(), ...hours });
    const request = async (points: SamplePoint[]) => {
      const count = Math.max(points.length, 1);
      const fetch = async (requests: Requests) =>
        checkSamples(await service.fetch(points, contextOf(requests), deps.compute), service.name);
      const report = await session.call(count, fetch);
      this.answered += count;
      deps.onProgress?.('points', this.answered, this.wanted);
      await this.add(report, turn);
    };

    // A command cannot try again in a moment, so it tries harder.
    const run = { session, failedRuns: turn.failure?.count, firstTries: demand.isOneOff ? 3 : 1 };
    if (service.kind === 'relay') {
      this.wanted = 1;
      return runBatches({ ...run, items: ['everything'], batchSize: 1, request: () => request([]) }, deps);
    }
    const towns = service.kind === 'points' ? service.towns : undefined;
    if (towns?.radiusKm && !this.townsRefusedAt() && this.reports.length === 0) {
      const boxes = coverWithBoxes(region, towns.mostSquareDegrees);
      // On a map of a continent the boxes alone would use up the budget.
      const areAffordable = boxes.length <= calls / 2;
      this.survey = areAffordable ? await surveyTowns({ towns, boxes, region, session, contextOf }, deps) : undefined;
      if (this.survey?.towns) await this.add(this.survey.towns, turn);
    }
    await runBatches({ ...run, items: await this.missingPoints(calls), batchSize: service.batchSize, request }, deps);
  }
}
