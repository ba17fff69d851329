// What `doctor` asks of each kind of source. Each throws a UserError when that does not work.
import { MINUTE } from '../base/clock.ts';
import { writtenTime } from '../base/local-time.ts';
import { ByteBudget } from './budget/bytes.ts';
import { CallBudget } from './budget/calls.ts';
import { Session } from './budget/session.ts';
import type { Demand } from './demand.ts';
import { type Surroundings, withDependencies } from './dependencies.ts';
import { asFetchError, CHECK_COVERAGE, FetchError, outOfTimeFault } from './fetch-error.ts';
import { covers } from './model/forecast.ts';
import { listQuantities, QUANTITIES } from './model/quantities.ts';
import { checkSamples, hasQuantity, type Samples } from './model/samples.ts';
import { openBucket } from './sources/grids/bucket.ts';
import { affordable, stepsFor } from './sources/grids/choose.ts';
import { createDownload, targetOf } from './sources/grids/download.ts';
import { planGrids } from './sources/grids/plan.ts';
import { describePlan, planFallback, planProvider, validity } from './sources/points/plan.ts';
import { suggestionFor } from './sources/radar/services.ts';
import { RadarSource } from './sources/radar/source.ts';
import { checkGrid } from './trust/grid.ts';

/** Points, cadence, calls a day and share of the quota, in words. */
export function describePlans(demand: Demand): string {
  const region = demand.maps[0]!;
  const plans = [planProvider(region, demand), planFallback(region, demand)];
  return plans.flatMap((plan) => (plan ? describePlan(plan) : [])).join(' While it is down, ');
}

/** Asks for one point, counted in the ledger. The answer must be current, and have every quantity that the layers show. */
export function probeProvider(demand: Demand, surroundings: Surroundings) {
  return withDependencies(surroundings, async (deps): Promise<{ samples: Samples; serverTime: number | null }> => {
    const { clock, signal, compute } = deps;
    const region = demand.maps[0]!;
    const plan = planProvider(region, demand);
    const { service } = plan;
    const budget = CallBudget.of(service, plan.allowance, deps);
    const session = new Session(budget, deps, { callsPerItem: service.callsPerPoint });
    const pixel = Math.max(region.lit.indexOf(1, region.lit.length >> 1), region.lit.indexOf(1), 0);
    const points = service.kind === 'relay' ? [] : [{ lat: region.lat[pixel]!, lon: region.lon[pixel]! }];
    const context = { region, signal, now: clock.now(), hoursBack: 0, hoursAhead: 1 };
    const report = await session
      .callOnce(({ get }) => service.fetch(points, { ...context, get }, compute))
      .finally(() => session.close());
    const samples = checkSamples(report, service.name);
    const isEmpty = !QUANTITIES.some((quantity) => hasQuantity(samples, quantity));
    const missing = demand.shown.filter((quantity) => !hasQuantity(samples, quantity));
    if (isEmpty || missing.length > 0) {
      const cause = `${service.name} answers, but with no ${isEmpty ? 'weather values' : listQuantities(missing)}.`;
      throw new FetchError('data', cause, CHECK_COVERAGE);
    }
    const serverTime = budget.ledger.serviceClock.now() ?? null;
    const span = validity(samples, plan);
    if (service.kind === 'relay' && !covers(span, serverTime ?? clock.now())) throw outOfTimeFault(service, span);
    return { samples, serverTime };
  });
}

/** As a percentage of the map. */
const WELL_COVERED = 90;

/** Fetches the radar of the present, and describes it. */
export function probeRadar(demand: Demand, surroundings: Surroundings): Promise<string> {
  return withDependencies(surroundings, async (deps) => {
    const now = deps.clock.now();
    const radar = new RadarSource(demand.maps[0]!, { ...demand, isOneOff: true, outside: false, stillAt: now }, deps);
    await radar.fetch({ publish() {} });
    const { steps = [], seenUntil = now } = radar.result().latest ?? {};
    const rates = steps.find(({ time }) => time === seenUntil)?.precipitation ?? [];
    const share = Math.round((100 * rates.filter((rate) => rate >= 0).length) / rates.length);
    const age = Math.max(Math.round((now - seenUntil) / MINUTE), 0);
    const service = radar.service!;
    const suggestion = share < WELL_COVERED ? suggestionFor(service, demand.maps[0]!.lat) : undefined;
    const facts = `${service.name} reaches ${share}% of the map, and its latest frame is ${age} min old.`;
    return [facts, `It is ${service.terms}.`, suggestion].filter(Boolean).join(' ');
  });
}

const NO_CACHE = { readHour: async () => undefined, writeHour: async () => {} };

/** Reads one hour of the map's grid, checks it against `samples`, and says how grids are used, if they are. */
export function probeGrids(demand: Demand, surroundings: Surroundings, samples?: Samples): Promise<string | undefined> {
  return withDependencies(surroundings, async (deps) => {
    const region = demand.maps[0]!;
    const plan = planGrids(region, demand);
    if (!plan) return undefined;
    const choice = affordable(await deps.compute('rankModels', region, plan.model), plan)[0]!;
    const { model, hoursBetweenDownloads: hours, bytesPerHour } = choice;
    const budget = ByteBudget.of(plan, deps);
    await budget.sync();
    const bucket = openBucket(plan, budget, deps);
    try {
      const run = await bucket.latestRun(model);
      const download = createDownload(
        { choice, run, target: targetOf(region), shown: demand.shown, bucket, cache: NO_CACHE },
        deps,
      );
      await download.advance(() => {});
      const { fault } = checkGrid(await download.grid(), region, samples);
      if (fault) throw fault;
      // Some faults show only in a whole download.
      const last = budget.lastFault();
      if (last)
        throw new FetchError(
          'data',
          `One hour reads well now, but the last download failed. ${last.message}`,
          last.remedy,
        );
      const perDay = Math.ceil((bytesPerHour * stepsFor(hours) * 24) / hours / 1e6);
      const cost = `about ${perDay} of ${plan.bytesPerDay / 1e6} MB a day`;
      return `${model.title}, run of ${writtenTime(run.runAt)} UTC, reads well. It is fetched every ${hours} hours, for ${cost}.`;
    } catch (error) {
      throw asFetchError(error, 'The model grid');
    } finally {
      await budget.save();
    }
  });
}
