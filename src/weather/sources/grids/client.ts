import { DAY, HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import { runInSlices } from '../../../base/slices.ts';
import type { Region } from '../../../region/region.ts';
import { bucketKey, openByteLedger } from '../../budget/bytes.ts';
import { type Grid, openGridCache } from '../../cache/grids.ts';
import { asFetchError, backoff, type FetchError, unlessLacking } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { type Quantity, requestedOf } from '../../model/quantities.ts';
import type { Samples } from '../../model/samples.ts';
import type { Dependencies, GridSource } from '../../source.ts';
import { type Bucket, openBucket, type Run, stalledFault } from './bucket.ts';
import { affordable, type Choice, HOURS_OF_GRACE, HOURS_ON_SHOW } from './choose.ts';
import { countHeights, createDownload, type Download, TRIAL_HOURS, targetOf } from './download.ts';
import { type Fit, LEAST_COVERAGE } from './fit.ts';
import { MODELS, type ModelName } from './models.ts';
import { disagreement } from './trust.ts';

export interface GridProgress {
  /** The model's title. */
  model: string;
  /** In hours of weather. */
  done: number;
  total: number;
}

export interface GridClientOptions {
  /** The region, with the heights that temperature is to follow. */
  region(): Region;
  /** What the map's layers show. */
  shown: readonly Quantity[];
  outside?: boolean;
  /** The moment that the weather must cover. Default: the present. */
  time?: number;
  /** The latest point queries, with which a grid must agree; none while their provider is down. */
  samples(): Samples | undefined;
  /** Called without a value when a download has ended, well or badly. */
  onProgress?(progress?: GridProgress): void;
}

export type GridClient = ReturnType<typeof createGridClient>;

/** How long a slow or silent bucket may keep the feed from its other tasks. In real time, as HTTP time-outs are. */
const LONGEST_RUN = 5 * SECOND;
const LOOK_FOR_RUN = 30 * MINUTE;
/** The points need this long to become whole again before a grid counts as stale. */
const HAND_OVER = 5 * MINUTE;
const UNDERESTIMATE = 1.2;
/** A model whose own files fail this often in a row gives way to the next for a day. */
const FAILURES_UNTIL_SET_ASIDE = 3;

/** The grids of one region, as a Task of the feed. Each run does one hour of a download, so other work goes on between. */
export function createGridClient(source: GridSource, options: GridClientOptions, deps: Dependencies) {
  const { shown, outside = false, time } = options;
  const { clock } = deps;
  const target = targetOf(options.region(), outside);
  const ledger = openByteLedger(source, deps);
  const recipe = [target.region.gridId, source.model ?? '', String(target.pixels.length), ...requestedOf(shown)];
  const cache = openGridCache(bucketKey(source, ...recipe), target, deps);
  /** Until when, on the elapsed clock. */
  const setAside = new Map<ModelName, number>();
  let fits: Fit[] | undefined;
  let grid: Grid | undefined;
  let agreesWith: Samples | undefined;
  let bucket: Bucket | undefined;
  let download: Download | undefined;
  let stepUnderWay: Promise<void> | undefined;
  let failure: FetchError | undefined;
  let failures = 0;
  /** On the elapsed clock: nothing is asked of the bucket before this. */
  let restUntil = -Infinity;

  const staleAt = ({ forecast, hoursBetweenDownloads }: Grid) =>
    Math.min(forecast.fetchedAt + (hoursBetweenDownloads + HOURS_OF_GRACE) * HOUR, forecast.validUntil);
  const isRecent = (it: Grid) => covers(it.forecast, clock.now()) && clock.now() < staleAt(it) - HAND_OVER;
  const isCurrent = () => grid !== undefined && isRecent(grid) && covers(grid.forecast, time ?? clock.now());
  /** A download brings the hours ahead, so any other time is left to the points. */
  const isInReach = () =>
    time === undefined ||
    (time >= Math.floor(clock.now() / HOUR) * HOUR && time <= clock.now() + (HOURS_ON_SHOW - 1) * HOUR);
  const lacksHeights = (it: Grid) => it.wantsHeights && it.heightCount !== countHeights(options.region());

  /** When to look for a newer run. Where every run is downloaded, looking starts soon after the last download. */
  function nextLookAt(): number {
    if (!grid || !isRecent(grid)) return clock.now();
    const { model, hoursBetweenDownloads, forecast } = grid;
    const skipsRuns = hoursBetweenDownloads > MODELS[model].hoursBetweenRuns;
    return forecast.fetchedAt + (skipsRuns ? hoursBetweenDownloads * HOUR : LOOK_FOR_RUN);
  }

  function nextRequestIn(): number {
    if (!isInReach()) return Infinity;
    return download ? 0 : Math.max(restUntil - clock.elapsed(), nextLookAt() - clock.now());
  }

  const needsReview = () => grid !== undefined && options.samples() !== undefined && options.samples() !== agreesWith;

  async function faultAgainst(samples: Samples | undefined, candidate: Grid): Promise<FetchError | undefined> {
    return samples && runInSlices(disagreement(candidate, target.region, samples), deps.signal);
  }

  /** Checks the grid in hand against the newest points, and drops it if they disagree. */
  async function review(): Promise<void> {
    const samples = options.samples();
    const fault = await faultAgainst(samples, grid!);
    if (fault) {
      grid = undefined;
      throw fault;
    }
    agreesWith = samples;
  }

  /** The best model that the budget allows, and of which the bucket has a recent run. */
  async function chooseRun(from: Bucket): Promise<{ choice: Choice; run: Run }> {
    fits ??= await deps.compute('rankModels', target.region, source.model);
    const choices = affordable(fits, source);
    const trusted = choices.filter(({ model }) => clock.elapsed() >= (setAside.get(model.name) ?? -Infinity));
    const faults: unknown[] = [];
    for (const choice of trusted.length > 0 ? trusted : choices) {
      const run = await from.latestRun(choice.model).catch((error) => {
        faults.push(error);
        return unlessLacking(error);
      });
      if (run) return { choice, run };
    }
    throw faults[0];
  }

  /** Starts a download, if there is a new run. */
  async function begin(): Promise<void> {
    await load();
    if (nextLookAt() > clock.now()) return;
    const refusal = ledger.refusal();
    if (refusal) throw refusal;
    bucket = openBucket(source, ledger, deps);
    const { choice, run } = await chooseRun(bucket);
    const isKnown = grid?.model === run.model.name && grid.runAt >= run.runAt && covers(grid.forecast, clock.now());
    if (grid && isKnown && !lacksHeights(grid)) {
      if (!isRecent(grid)) throw stalledFault(run);
      return succeed(grid);
    }
    const withHeights = { ...target, region: options.region() };
    download = createDownload({ choice, run, target: withHeights, shown, bucket, cache }, deps);
    await cache.keepOnly(grid?.id, download.id);
  }

  function succeed(inHand: Grid): void {
    failure = undefined;
    failures = 0;
    restUntil = clock.elapsed() + Math.min(LOOK_FOR_RUN, Math.max(staleAt(inHand) - HAND_OVER - clock.now(), MINUTE));
    ledger.note(undefined);
  }

  /** Notes what a download has shown of its model. True when it is empty here or costs more, so that we choose again. */
  function reviseChoice({ choice, costs, coverage }: Download, isDone: boolean): boolean {
    const { model } = choice;
    if (!source.model && !setAside.has(model.name) && (coverage() ?? 1) < LEAST_COVERAGE) {
      setAside.set(model.name, Infinity);
      return true;
    }
    if (costs.length < TRIAL_HOURS || (costs.length > TRIAL_HOURS && !isDone)) return false;
    const bytesPerHour = costs.reduce((sum, cost) => sum + cost) / costs.length;
    const isDearer = bytesPerHour > UNDERESTIMATE * choice.bytesPerHour;
    if (isDearer || isDone) fits = fits?.map((fit) => (fit.model === model ? { ...fit, bytesPerHour } : fit));
    return isDearer && !isDone;
  }

  async function advance(current: Download): Promise<void> {
    await current.advance((bytes) => {
      if (bytes > ledger.left()) throw ledger.usedUp();
    });
    const { done, total } = current.progress();
    options.onProgress?.({ model: current.choice.model.title, done, total });
    const samples = options.samples();
    const fault = (done === TRIAL_HOURS || done === total) && (await faultAgainst(samples, await current.grid()));
    if (fault) throw fault;
    if (reviseChoice(current, done === total)) download = undefined;
    if (done < total) return;
    grid = await current.grid();
    agreesWith = samples;
    download = undefined;
    succeed(grid);
    await cache.write(grid);
    await cache.keepOnly(grid.id);
  }

  async function fail(error: unknown): Promise<void> {
    failure = asFetchError(error, 'the model grids');
    failures++;
    const { kind, details } = failure;
    // A break in the network costs little, and what has arrived is kept. Other faults would recur at once.
    const pause =
      kind === 'network' ? backoff(failures, 10 * SECOND, 30 * MINUTE) : backoff(failures, 2 * MINUTE, HOUR);
    restUntil = clock.elapsed() + (typeof details.wait === 'number' ? details.wait : pause);
    const isSuspect = kind === 'data';
    ledger.note(failure, isSuspect ? bucket?.bytesSpent() : 0);
    if (isSuspect && download && failures % FAILURES_UNTIL_SET_ASIDE === 0) {
      setAside.set(download.choice.model.name, clock.elapsed() + DAY);
    }
    if (isSuspect && (download || !grid)) await cache.keepOnly(grid?.id);
    download = undefined;
  }

  async function disconnect(): Promise<void> {
    await bucket?.close();
    bucket = undefined;
    options.onProgress?.();
  }

  /** A check against new points, a look for a new run, or one hour of a download. */
  async function step(): Promise<void> {
    try {
      if (needsReview()) await review();
      else await (download ? advance(download) : begin());
    } catch (error) {
      deps.signal.throwIfAborted();
      await fail(error);
    } finally {
      const hasSpent = bucket !== undefined;
      if (!download) await disconnect();
      if (hasSpent || failure) await ledger.save();
    }
  }

  /** Reads the cache, where another process may have put a newer grid. */
  async function load(): Promise<void> {
    await ledger.sync();
    const found = await cache.loadIfNew();
    if (!found) return;
    grid = found;
    agreesWith = undefined;
    if (isRecent(found)) failure = undefined;
  }

  return {
    source,
    load,
    latest: () => grid,
    staleAt,
    /** Whether the grid in hand is recent enough to be shown in place of the points. */
    isCurrent,
    /** Whether a grid is on its way, with nothing against it so far. */
    isExpected: () => !failure && isInReach(),
    /** Why its last try failed, if it did. */
    fault: () => failure,
    bytesToday: ledger.used,
    dueIn: () => (stepUnderWay || needsReview() ? 0 : nextRequestIn()),
    /** Brings the next try forward, where it is waiting for the network. */
    hurry(): void {
      if (failure?.kind === 'network') restUntil = -Infinity;
    },
    /** A step that takes long goes on beside the feed's other tasks, and the next run waits for it again. */
    async run(): Promise<void> {
      stepUnderWay ??= step().finally(() => {
        stepUnderWay = undefined;
      });
      let timer: NodeJS.Timeout | undefined;
      const timeUp = new Promise((resolve) => {
        timer = setTimeout(resolve, LONGEST_RUN);
      });
      await Promise.race([stepUnderWay, timeUp]).finally(() => clearTimeout(timer));
    },
    async close(): Promise<void> {
      // The feed is stopping, which is what a step would throw for.
      await stepUnderWay?.catch(() => {});
      await disconnect();
    },
  };
}
