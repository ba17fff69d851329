import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { DAY, MINUTE } from '../../../base/clock.ts';
import type { Position, Region } from '../../../region/region.ts';
import type { QuotaPolicy } from '../../budget/calls.ts';
import type { History, Snapshot } from '../../cache/snapshots.ts';
import { CHECK_COVERAGE, FetchError, outOfTimeFault } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { listQuantities, QUANTITIES, type Quantity, requestedOf } from '../../model/quantities.ts';
import {
  checkSamples,
  hasQuantity,
  lostQuantities,
  mergeSamples,
  type SamplePoint,
  type Samples,
} from '../../model/samples.ts';
import type { Dependencies, SampleSource } from '../../source.ts';
import { hoursFor, leavesGaps, type Plan, validity } from './plan.ts';
import type { Report } from './providers/provider.ts';
import { callsFor, openSession, pointsFor, runBatches, type Session } from './requests.ts';
import { coverWithBoxes, type Survey, surveyTowns } from './towns.ts';

export interface RefreshOptions {
  /** The region, with whatever heights are known by now. */
  region(): Region;
  /** What the map's layers show. */
  shown: readonly Quantity[];
  /** The moment that the weather must cover. Default: the present. */
  time?: number;
  /** How many failed requests in a row end a refresh in which nothing has worked yet. */
  firstTries: number;
  /** The share of the points past which it is not worth waiting a minute for the rest. */
  enough: number;
  /** Called when more points of an unfinished refresh are in the latest snapshot. `isFleeting`: more follow at once. */
  onPreview?(isFleeting: boolean): Promise<void>;
  onWait?(source: SampleSource, length: number): void;
  /** Counts the points of a refresh as they arrive. */
  onPoints?(done: number, total: number): void;
}

/** A refresh under way. It outlives a failure, so that the next try asks only for what is missing. */
interface PartialRefresh extends Pick<Snapshot, 'round' | 'checkedAt'> {
  /** The whole plan, or the one for standing by. */
  plan: Plan;
  reports: (Report & Samples)[];
  survey?: Survey;
  /** Point queries that are wanted, and that have been answered. */
  wanted: number;
  answered: number;
}

/** For this long, a refresh that was cut short is carried on rather than begun again. */
const RESUMABLE = 30 * MINUTE;
const TOWNS_RECHECK = 30 * DAY;
/** Shares of a refresh's points: enough to call it done, and enough to replace an older map meanwhile. */
const NEARLY_ALL = 0.9;
const HALF = 0.5;
/** A refresh with less than this share of its calls would make a worse map than the forecast in hand. */
const TOO_FEW = 0.25;

/** From 0 to 1. Towns count as points. */
function shareDone({ wanted, answered, survey }: PartialRefresh): number {
  const towns = survey?.towns?.points.length ?? 0;
  return wanted === 0 ? 0 : (answered + towns) / (wanted + towns);
}

/** Gives the function that fetches the next snapshot into `history`. It throws a FetchError when that fails. */
export function createRefresh(quota: QuotaPolicy, history: History, options: RefreshOptions, deps: Dependencies) {
  const { ledger } = quota;
  const { source } = quota.plan;
  const { clock, log } = deps;
  let unfinished: PartialRefresh | undefined;

  /** The latest snapshot, if it covers the present. */
  const inHand = () => (covers(history.latest(), clock.now()) ? history.latest() : undefined);

  function townsRefusedAt(): number | undefined {
    const known = history.latest()?.townsRefusedAt;
    return known !== undefined && Math.abs(clock.now() - known) < TOWNS_RECHECK ? known : undefined;
  }

  function resumeOrBegin(plan: Plan, mayResume: boolean): PartialRefresh {
    const last = history.latest();
    const now = clock.now();
    const isRecent = ({ checkedAt }: PartialRefresh | Snapshot) => mayResume && Math.abs(now - checkedAt) < RESUMABLE;
    if (unfinished?.plan === plan && unfinished.reports.length > 0 && isRecent(unfinished)) return unfinished;
    const empty = { plan, checkedAt: now, round: last?.round ?? 0, reports: [], wanted: 0, answered: 0 };
    // The cache does not mark which samples are towns, so a refresh with towns starts again.
    const hasTowns = source.kind === 'points' && source.towns && !last?.townsRefusedAt;
    if (last && !last.isComplete && isRecent(last) && !hasTowns) {
      return { ...empty, checkedAt: last.checkedAt, reports: [last.samples], answered: last.samples.points.length };
    }
    // Points are worth moving only where the earlier ones have a series that still covers the present.
    const movesOn = last?.isComplete && leavesGaps(plan) && last.samples.times.length > 1;
    return movesOn ? { ...empty, round: last.round + 1 } : empty;
  }

  /** Whether a refresh that is not complete is the best map that there is. */
  function isBestSoFar({ reports }: PartialRefresh): boolean {
    const last = inHand();
    const count = reports.reduce((sum, { points }) => sum + points.length, 0);
    return !last || (!last.isComplete && count > last.samples.points.length);
  }

  /** Why the weather in hand is better than `next`, if it is. */
  function whyWorse(next: Snapshot): Pick<FetchError, 'message' | 'remedy'> | undefined {
    if (!QUANTITIES.some((quantity) => hasQuantity(next.samples, quantity))) {
      return { message: `${source.name} answered, but with no weather values.`, remedy: CHECK_COVERAGE };
    }
    const last = inHand();
    if (!last) return undefined;
    if (!covers(next, clock.now())) return outOfTimeFault(source, next);
    const lost = lostQuantities(last.samples, next.samples, options.shown, clock.now());
    const remedy = 'The earlier weather stays on show, and the next refresh tries again.';
    return lost[0] && { message: `${source.name} answered with little or no ${listQuantities(lost)}.`, remedy };
  }

  /** Makes the refresh the latest snapshot, or gives the reason why not. */
  function adopt(refresh: PartialRefresh, isComplete: boolean): FetchError | undefined {
    const { plan, reports, round, checkedAt } = refresh;
    const first = reports[0];
    if (!first) return quota.usedUp();
    const last = history.latest();
    const { points, times, values } = mergeSamples(reports);
    const isUnchanged = last?.isComplete && first.fetchedAt === last.fetchedAt;
    const areTownsRefused = refresh.survey?.isRefused && refresh.answered > 0;
    const snapshot: Snapshot = {
      samples: isUnchanged ? last.samples : { points, times, values },
      source: first.source ?? source.source,
      ...validity({ times, validUntil: first.validUntil }, plan),
      fetchedAt: first.fetchedAt ?? clock.now(),
      staleAt: first.staleAt,
      checkedAt,
      isComplete,
      round,
      plannedCalls: plan.calls,
      requested: requestedOf(options.shown),
      townsRefusedAt: areTownsRefused ? checkedAt : townsRefusedAt(),
    };
    const worse = whyWorse(snapshot);
    // Asking again costs a whole refresh, so it is left to the schedule.
    const wait = plan.schedule.next(clock.now() + plan.schedule.shortestGap / 2) - clock.now();
    if (worse) return new FetchError('data', worse.message, worse.remedy, { wait });
    if (areTownsRefused && !townsRefusedAt()) log.info(`${source.name} no longer lists towns, so points are used.`);
    history.add(snapshot);
    return undefined;
  }

  const adoptPart = (refresh: PartialRefresh) =>
    shareDone(refresh) < 1 && isBestSoFar(refresh) && !adopt(refresh, false);

  async function missingPoints(refresh: PartialRefresh, calls: number): Promise<SamplePoint[]> {
    const { gaps = options.region(), towns, calls: boxCalls = 0 } = refresh.survey ?? {};
    const count = Math.min(refresh.plan.points, pointsFor(source, calls - boxCalls));
    const hasGaps = count > 0 && gaps.lit.includes(1);
    const chosen = hasGaps
      ? await deps.compute('choosePoints', gaps, count, { covered: towns?.points, round: refresh.round })
      : [];
    const nameOf = ({ lat, lon }: Position) => `${lat} ${lon}`;
    refresh.wanted = chosen.length;
    if (refresh.answered === 0) return chosen;
    const had = new Set(refresh.reports.flatMap(({ points }) => points.map(nameOf)));
    return chosen.filter((point) => !had.has(nameOf(point))).slice(0, Math.max(chosen.length - refresh.answered, 0));
  }

  /** Fetches what `refresh` still lacks, until it has cost `calls` in all. */
  async function fetchRest(refresh: PartialRefresh, session: Session, calls: number, failedRuns: number) {
    let previewed = 0;
    /** Filling the map takes time, so it is done only as the points double, and before a wait. */
    async function add(report: Report & Samples): Promise<void> {
      refresh.reports.push(report);
      if (!options.onPreview || refresh.answered < 2 * previewed || !isBestSoFar(refresh)) return;
      // Reading a reply and merging it with the others would together hold up a press.
      await yieldToEvents();
      if (!adoptPart(refresh)) return;
      previewed = refresh.answered;
      // Unless they are saved, a process that keeps being killed here spends the day's quota on the same points.
      if (Number.isFinite(quota.plan.limitPerDay)) await history.save();
      await options.onPreview(true);
    }
    async function request(points: SamplePoint[]): Promise<void> {
      const count = Math.max(points.length, 1);
      const report = await session.call(count, async (context) =>
        checkSamples(await source.fetch(points, context, deps.compute), source.name),
      );
      refresh.answered += count;
      options.onPoints?.(refresh.answered, refresh.wanted);
      await add(report);
    }

    const run = { session, failedRuns, firstTries: options.firstTries };
    if (source.kind === 'relay') {
      refresh.wanted = 1;
      return runBatches({ ...run, items: ['everything'], batchSize: 1, request: () => request([]) }, deps);
    }
    if (source.kind === 'points' && source.towns?.radiusKm && !townsRefusedAt() && refresh.reports.length === 0) {
      const boxes = coverWithBoxes(options.region(), source.towns.mostSquareDegrees);
      // On a map of a continent the boxes alone would use up the budget.
      const areAffordable = boxes.length <= calls / 2;
      refresh.survey = areAffordable
        ? await surveyTowns(source.towns, boxes, options.region(), session, deps)
        : undefined;
      if (refresh.survey?.towns) await add(refresh.survey.towns);
    }
    await runBatches(
      { ...run, items: await missingPoints(refresh, calls), batchSize: source.batchSize, request },
      deps,
    );
  }

  async function waitForMinute(refresh: PartialRefresh, length: number): Promise<boolean> {
    if (shareDone(refresh) >= options.enough) return false;
    const end = clock.elapsed() + length;
    options.onWait?.(source, length);
    adoptPart(refresh);
    await options.onPreview?.(false);
    await history.save();
    await deps.pause(end - clock.elapsed());
    return true;
  }

  /** `isLonger` asks for more hours than any refresh that was begun before. */
  return async (plan: Plan, failedRuns: number, isLonger: boolean): Promise<void> => {
    const refresh = resumeOrBegin(plan, !isLonger);
    const mostCalls = quota.forRefresh();
    const calls = Math.min(plan.calls, mostCalls + callsFor(source, refresh.answered) + (refresh.survey?.calls ?? 0));
    if (mostCalls < 1 || (inHand()?.isComplete && calls < TOO_FEW * plan.calls)) throw quota.usedUp();
    unfinished = refresh;
    const hours = hoursFor(plan, clock.now(), options.time);
    let ranOutOfQuota = false;
    async function waitFor(window: string, length: number): Promise<boolean> {
      ranOutOfQuota = window !== 'minute';
      return !ranOutOfQuota && waitForMinute(refresh, length);
    }
    const session = openSession({ source, ledger, region: options.region(), hours, mostCalls, waitFor }, deps);
    try {
      await fetchRest(refresh, session, calls, failedRuns).catch((error) => {
        const share = shareDone(refresh);
        if (share >= NEARLY_ALL && error instanceof FetchError && !error.isRefusal) return;
        if ((share >= HALF && inHand()?.isComplete) || isBestSoFar(refresh)) adopt(refresh, false);
        throw error;
      });
      if (ranOutOfQuota && shareDone(refresh) < HALF && inHand()?.isComplete) throw quota.usedUp();
      unfinished = undefined;
      await yieldToEvents();
      const refusal = adopt(refresh, true);
      if (refusal) throw refusal;
    } finally {
      // First, so that a process which waits for this refresh finds its result.
      await history.save();
      await session.close();
    }
  };
}
