import { HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import { writtenTime } from '../../../base/local-time.ts';
import { openQuotaPolicy, serverKey } from '../../budget/calls.ts';
import { openHistory, type Snapshot } from '../../cache/snapshots.ts';
import { asFetchError, backoff, FetchError, outOfTimeFault } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { listQuantities, type Quantity, requestedOf } from '../../model/quantities.ts';
import { hasQuantity, type Samples } from '../../model/samples.ts';
import type { Dependencies } from '../../source.ts';
import { isFromTheFuture, leavesGaps, nextRunAfter, overdueAt, type Plan, standbyPlan } from './plan.ts';
import { createRefresh, type RefreshOptions } from './refresh.ts';

export interface ClientOptions extends RefreshOptions {
  /** How many failed refreshes in a row bring in the fallback. */
  failuresUntilDown: number;
  /** Whether a grid makes the map, so that a handful of points will do. */
  isOnStandby?(): boolean;
}

export type ProviderClient = ReturnType<typeof createProviderClient>;

const LONGEST_BACKOFF = 5 * MINUTE;
/** How often to look for the result of a refresh that another process is making. */
const LOOK_AGAIN = 2 * SECOND;
/** For a site that does not say when it is published again. */
const OLDEST_PUBLICATION = 12 * HOUR;

/** Past this, whoever publishes the weather has stopped, however well their host answers. */
const renewalDueAt = ({ staleAt, fetchedAt }: Snapshot) => staleAt ?? fetchedAt + OLDEST_PUBLICATION;

/** One source for one region, as a Task of the feed: when to ask it, what it last said, and what is wrong with it. */
export function createProviderClient(plan: Plan, options: ClientOptions, deps: Dependencies) {
  const { source } = plan;
  const { clock, log } = deps;
  const quota = openQuotaPolicy(plan, deps);
  const { ledger } = quota;
  const key = serverKey(source, options.region().gridId, ...(source.model ? [source.model] : []));
  const history = openHistory(deps.store, key, clock, log);
  const { latest } = history;
  const refresh = createRefresh(quota, history, options, deps);
  const standby = standbyPlan(plan);
  const planInUse = () => (options.isOnStandby?.() ? standby : plan);
  let missing: Quantity[] = [];
  let failure: FetchError | undefined;
  let failures = 0;
  /** On the elapsed clock. It overrides the schedule. */
  let retryAt: number | undefined;

  /** Whether a snapshot is all that this plan would fetch. */
  function fitsPlan(snapshot: Snapshot | undefined): snapshot is Snapshot {
    const hasRequested = requestedOf(options.shown).every((quantity) => snapshot?.requested?.includes(quantity));
    const isLargeEnough = snapshot?.plannedCalls === plan.calls || snapshot?.plannedCalls === planInUse().calls;
    return snapshot?.isComplete === true && isLargeEnough && hasRequested;
  }

  function scheduledAt(): number {
    const last = latest();
    return fitsPlan(last) && !isFromTheFuture(last, clock.now()) ? nextRunAfter(last, plan) : clock.now();
  }

  /** Whether a longer series could reach a time that was asked for. */
  function missesRequestedTime(): boolean {
    return options.time !== undefined && !covers(latest(), options.time) && latest()?.samples.times.length !== 1;
  }

  function findMissing(): void {
    const last = latest();
    missing = fitsPlan(last) ? options.shown.filter((quantity) => !hasQuantity(last.samples, quantity)) : [];
  }

  /** Why it is not delivering what the map needs: its last refresh failed, or brought weather that is no good. */
  function fault(): FetchError | undefined {
    const last = latest();
    if (failure || !last) return failure;
    if (!covers(last, options.time ?? clock.now())) {
      const remedy = options.time === undefined ? undefined : 'Choose a time within that span.';
      return scheduledAt() > clock.now() ? outOfTimeFault(source, last, remedy) : undefined;
    }
    if (last.checkedAt > renewalDueAt(last)) {
      const cause = `The weather from ${source.name} has not been renewed since ${writtenTime(last.fetchedAt)} UTC.`;
      return new FetchError('data', cause, 'Check that it is still being published.');
    }
    const remedy = `Take that layer out of layers${source.address ? ', or check the provider and its models' : ''}.`;
    return (
      missing[0] && new FetchError('data', `${source.name} gives no ${listQuantities(missing)} for this map.`, remedy)
    );
  }

  /** A refusal outlasts a restart, and holds for commands too. */
  async function refuseWhileBlocked(): Promise<void> {
    await ledger.sync();
    const wait = ledger.blockedFor();
    if (wait === 0) return;
    const { kind = 'quota', message, remedy } = failure ?? {};
    const cause = message ?? `${source.name} has asked for a pause, as one of its request limits is reached.`;
    const end = `It ends at ${writtenTime(clock.now() + wait)} UTC.`;
    throw new FetchError(kind, cause, remedy ?? end, { wait });
  }

  /** A second refresh beside another process's would halve the pace of both, at twice the cost. */
  async function claimOrWait(): Promise<'ours' | 'done' | 'under way'> {
    const before = latest();
    for (let looks = 0; ; looks++) {
      const isOurs = await ledger.claim(key);
      await history.load();
      const last = latest();
      if (last !== before && scheduledAt() > clock.now() && !missesRequestedTime()) return 'done';
      if (isOurs) return 'ours';
      const isUsable =
        last?.isComplete && covers(last, options.time ?? clock.now()) && clock.now() <= overdueAt(last, plan);
      if (isUsable) return 'under way';
      if (looks === 0) log.info('Waiting for the refresh that another weathergrid is making in this folder.');
      await options.onPreview?.(false);
      await deps.pause(LOOK_AGAIN);
    }
  }

  function pauseAfter({ kind, details: { wait } }: FetchError): number {
    if (wait !== undefined) return ledger.pauseLength(wait) + Math.random() * 3 * SECOND;
    return backoff(failures, kind === 'key' ? 15 * SECOND : 2 * SECOND, LONGEST_BACKOFF);
  }

  return {
    source,
    plan,
    planInUse,
    quota,
    latest,
    fault,
    /** Why its last refresh failed, if it did. */
    failure: () => failure,
    /** The quantities on show that its latest refresh asked for, and did not get. */
    missing: () => missing,
    /** Whether it has failed for more than a moment, so that the fallback should be asked. */
    isDown: () => (failure ? failure.isRefusal || failures >= options.failuresUntilDown : fault() !== undefined),
    /** The samples of the refreshes before the latest, newest first, where they can sharpen it. */
    earlier: (): Samples[] => (leavesGaps(plan) ? history.earlier().map(({ samples }) => samples) : []),
    /** When a snapshot's weather should have been replaced. Passed-on weather ages on its publisher's schedule. */
    staleAt(snapshot: Snapshot): number {
      const isPassedOn = source.kind === 'relay' || snapshot.fetchedAt < snapshot.checkedAt;
      return isPassedOn ? renewalDueAt(snapshot) : overdueAt(snapshot, plan);
    },
    /** Reads the cache. `isUrgent` settles for its newest file. */
    async load(isUrgent = false): Promise<void> {
      await Promise.all([history.load(isUrgent), ledger.sync()]);
      findMissing();
    },
    dueIn(): number {
      if (retryAt !== undefined) return retryAt - clock.elapsed();
      return missesRequestedTime() ? 0 : scheduledAt() - clock.now();
    },
    /** Brings the next refresh forward to now. */
    hurry(): void {
      retryAt = clock.elapsed();
    },
    async run(): Promise<void> {
      try {
        await refuseWhileBlocked();
        const outcome = await claimOrWait();
        if (outcome === 'ours') await refresh(planInUse(), failures, missesRequestedTime());
        retryAt = outcome === 'under way' ? clock.elapsed() + LOOK_AGAIN : undefined;
        if (outcome === 'under way') return;
        failure = undefined;
        failures = 0;
      } catch (error) {
        deps.signal.throwIfAborted();
        failure = asFetchError(error, source.name);
        failures++;
        retryAt = clock.elapsed() + pauseAfter(failure);
      } finally {
        findMissing();
        await ledger.release();
      }
    },
    close: () => history.save(true),
  };
}
