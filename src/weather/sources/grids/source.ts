import { DAY, HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import type { Region } from '../../../region/region.ts';
import { ByteBudget, bucketKey } from '../../budget/bytes.ts';
import { type Grid, type GridCache, openGridCache } from '../../cache/grids.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { asFetchError, type FetchError, unlessLacking } from '../../fetch-error.ts';
import { covers } from '../../model/forecast.ts';
import { requestedOf } from '../../model/quantities.ts';
import { type GridResult, HAND_OVER, type Wishes } from '../../results.ts';
import type { OpenSource, Source, Turn } from '../../source.ts';
import { type Bucket, openBucket, type Run, stalledFault } from './bucket.ts';
import { affordable, type Choice, HOURS_OF_GRACE, HOURS_ON_SHOW } from './choose.ts';
import { countHeights, createDownload, type Download, TRIAL_HOURS, targetOf } from './download.ts';
import { type Fit, LEAST_COVERAGE } from './fit.ts';
import { MODELS, type ModelName } from './models.ts';
import { type GridPlan, planGrids } from './plan.ts';
import type { Target } from './planes.ts';

const LOOK_FOR_RUN = 30 * MINUTE;
/** A model is chosen again when its hours cost this many times what was expected. */
const UNDERESTIMATE = 1.2;
/** A model whose own files fail this often in a row gives way to the next for a day. */
const FAILURES_UNTIL_SET_ASIDE = 3;

const overdueAt = ({ forecast, hoursBetweenDownloads }: Grid) =>
  Math.min(forecast.fetchedAt + (hoursBetweenDownloads + HOURS_OF_GRACE) * HOUR, forecast.validUntil);

/** Whole model grids for one map, from Open-Meteo's bucket. */
class GridSource implements Source {
  readonly title = 'The model grid';
  readonly introduction: string;
  /** A download takes the whole line, and tens of megabytes of memory at its end. */
  readonly takesTurns = true;
  private readonly plan: GridPlan;
  private readonly demand: Demand;
  private readonly deps: Dependencies;
  private readonly target: Target;
  private readonly budget: ByteBudget;
  private readonly cache: GridCache;
  /** How the models suit the map, as far as downloads have shown it. */
  private fits: Fit[] | undefined;
  /** Until when each model is passed over, on the elapsed clock. */
  private readonly setAside = new Map<ModelName, number>();
  private grid: Grid | undefined;
  private candidate: Grid | undefined;
  /** When the bucket last had no newer run, on the elapsed clock. */
  private lookedAt = -Infinity;

  constructor(plan: GridPlan, region: Region, demand: Demand, deps: Dependencies) {
    this.introduction = `Model grids take over from most of those points, for up to ${plan.bytesPerDay / 1e6} MB a day.`;
    this.plan = plan;
    this.demand = demand;
    this.deps = deps;
    this.target = targetOf(region, demand.outside);
    this.budget = ByteBudget.of(plan, deps);
    const recipe = [region.gridId, plan.model ?? '', String(this.target.pixels.length), ...requestedOf(demand.shown)];
    this.cache = openGridCache(bucketKey(plan, ...recipe), this.target, deps, demand.maps.length);
  }

  /** Another process may have put a newer grid in the cache. */
  async load(): Promise<void> {
    await this.budget.sync();
    this.grid = (await this.cache.loadIfNew()) ?? this.grid;
  }

  dueIn({ wantsGrid, rejected }: Wishes): number {
    if (this.grid && rejected.has(this.grid)) return 0;
    return wantsGrid && this.isInReach() ? this.nextLookIn() : Infinity;
  }

  /** A break in the network costs little, and what has arrived is kept. Other faults would recur at once. */
  retryPauses({ kind }: FetchError): [number, number] {
    return kind === 'network' ? [10 * SECOND, 30 * MINUTE] : [2 * MINUTE, HOUR];
  }

  async fetch(turn: Turn): Promise<undefined> {
    const { budget, deps } = this;
    const bucket = openBucket(this.plan, budget, deps);
    try {
      await this.load();
      await this.dropIfRejected(turn);
      if (this.nextLookIn() > 0) return;
      for (let isDone = false; !isDone; ) isDone = await this.fetchBestRun(bucket, turn);
      this.lookedAt = deps.clock.elapsed();
      budget.noteOutcome(undefined);
    } catch (error) {
      deps.signal.throwIfAborted();
      const fault = asFetchError(error, this.title);
      budget.noteOutcome(fault, fault.kind === 'data' ? bucket.bytesSpent() : 0);
      throw fault;
    } finally {
      this.candidate = undefined;
      bucket.close();
      await budget.save();
    }
  }

  result(): GridResult {
    const { grid, candidate, budget } = this;
    return {
      kind: 'grid',
      latest: grid && { grid, overdueAt: overdueAt(grid) },
      candidate,
      isInReach: this.isInReach(),
      bytesToday: budget.used(),
      bytesPerDay: this.plan.bytesPerDay,
      serviceTime: budget.serviceClock.now(),
    };
  }

  /** A download brings the hours ahead, so any other time is left to the points. */
  private isInReach(): boolean {
    const { time } = this.demand;
    const now = this.deps.clock.now();
    return time === undefined || (time >= Math.floor(now / HOUR) * HOUR && time <= now + (HOURS_ON_SHOW - 1) * HOUR);
  }

  /** When to look for a newer run. Where every run is downloaded, looking starts soon after the last download. */
  private nextLookIn(): number {
    const { grid } = this;
    const { clock } = this.deps;
    if (!grid || !covers(grid.forecast, clock.now())) return 0;
    const { model, hoursBetweenDownloads, forecast } = grid;
    const gap = hoursBetweenDownloads > MODELS[model].hoursBetweenRuns ? hoursBetweenDownloads * HOUR : LOOK_FOR_RUN;
    const usual = Math.max(forecast.fetchedAt + gap - clock.now(), this.lookedAt + LOOK_FOR_RUN - clock.elapsed());
    return Math.min(usual, overdueAt(grid) - HAND_OVER - clock.now());
  }

  private async dropIfRejected({ publish }: Turn): Promise<void> {
    const fault = this.grid && publish().rejected.get(this.grid);
    if (!fault) return;
    this.grid = undefined;
    await this.cache.keepOnly();
    throw fault;
  }

  /** The best model that the budget allows, and of which the bucket has a recent run. */
  private async chooseRun(bucket: Bucket): Promise<{ choice: Choice; run: Run }> {
    const { clock, compute } = this.deps;
    this.fits ??= await compute('rankModels', this.target.region, this.plan.model);
    const choices = affordable(this.fits, this.plan);
    const trusted = choices.filter(({ model }) => clock.elapsed() >= (this.setAside.get(model.name) ?? -Infinity));
    const faults: unknown[] = [];
    for (const choice of trusted.length > 0 ? trusted : choices) {
      const run = await bucket.latestRun(choice.model).catch((error) => {
        faults.push(error);
        return unlessLacking(error);
      });
      if (run) return { choice, run };
    }
    throw faults[0];
  }

  /** Gives false when the download has shown that another model suits the map better. */
  private async fetchBestRun(bucket: Bucket, turn: Turn): Promise<boolean> {
    const { grid, cache, budget, deps } = this;
    budget.refuseAfterWaste();
    const { choice, run } = await this.chooseRun(bucket);
    // The bucket's reply may have shown that it is still the day on which the bytes were wasted.
    budget.refuseAfterWaste();
    const wishes = turn.publish();
    // Heights arrive over days, and a map with only some of them would be speckled.
    const region = wishes.hasAllHeights ? wishes.region : this.target.region;
    const isKnown =
      grid?.model === run.model.name && grid.runAt >= run.runAt && covers(grid.forecast, deps.clock.now());
    if (isKnown && !(grid.wantsHeights && grid.heightCount !== countHeights(region))) {
      if (deps.clock.now() >= overdueAt(grid) - HAND_OVER) throw stalledFault(run);
      return true;
    }
    const target = { ...this.target, region };
    const download = createDownload({ choice, run, target, shown: this.demand.shown, bucket, cache }, deps);
    await cache.keepOnly(grid?.id, download.id);
    try {
      return await this.download(download, turn);
    } catch (error) {
      if (deps.signal.aborted || asFetchError(error, this.title).kind !== 'data') throw error;
      const failures = (turn.failure?.count ?? 0) + 1;
      if (failures % FAILURES_UNTIL_SET_ASIDE === 0) this.setAside.set(choice.model.name, deps.clock.elapsed() + DAY);
      await cache.keepOnly(grid?.id);
      throw error;
    }
  }

  private async download(download: Download, turn: Turn): Promise<boolean> {
    const { budget, cache } = this;
    for (let isDone = false; !isDone; ) {
      await download.advance((bytes) => budget.afford(bytes));
      await budget.save();
      const { done, total } = download.progress();
      isDone = done === total;
      this.deps.onProgress?.(`hours of ${download.choice.model.title}`, done, total);
      if (done === TRIAL_HOURS || isDone) {
        this.candidate = await download.grid();
        const fault = turn.publish().rejected.get(this.candidate);
        if (fault) throw fault;
      }
      if (this.reviseChoice(download, isDone)) return false;
    }
    // The last candidate is the whole download.
    const grid = this.candidate!;
    this.grid = grid;
    turn.publish();
    await cache.write(grid);
    await cache.keepOnly(grid.id);
    return true;
  }

  /** Notes what a download has shown of its model. True when it is empty here or costs more, so that we choose again. */
  private reviseChoice({ choice, costs, coverage }: Download, isDone: boolean): boolean {
    const { model } = choice;
    if (!this.plan.model && !this.setAside.has(model.name) && (coverage() ?? 1) < LEAST_COVERAGE) {
      this.setAside.set(model.name, Infinity);
      return true;
    }
    if (costs.length < TRIAL_HOURS || (costs.length > TRIAL_HOURS && !isDone)) return false;
    const bytesPerHour = costs.reduce((sum, cost) => sum + cost) / costs.length;
    const isDearer = bytesPerHour > UNDERESTIMATE * choice.bytesPerHour;
    if (isDearer || isDone) this.fits = this.fits?.map((fit) => (fit.model === model ? { ...fit, bytesPerHour } : fit));
    return isDearer && !isDone;
  }
}

export const openGrids: OpenSource = (region, demand, deps) => {
  const plan = planGrids(region, demand);
  return plan && new GridSource(plan, region, demand, deps);
};
