import { HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { explain, UserError } from '../../base/errors.ts';
import { countLit, type Region } from '../../region/region.ts';
import { CallBudget } from '../budget/calls.ts';
import { Session } from '../budget/session.ts';
import { Heights } from '../cache/heights.ts';
import { type Dependencies, type Surroundings, withDependencies } from '../dependencies.ts';
import { FetchError } from '../fetch-error.ts';
import type { WeatherSettings } from '../settings.ts';
import type { OpenSource } from '../source.ts';
import { planGrids } from './grids/plan.ts';
import { runBatches } from './points/batches.ts';
import { allowanceOf, leavesGaps, planProvider } from './points/plan.ts';
import { createOpenMeteo } from './points/providers/open-meteo.ts';

export const HEIGHTS_CREDITS = [
  { credit: 'Terrain by Copernicus DEM', link: 'https://doi.org/10.5270/ESA-c5d3d65' },
  { credit: 'Heights by Open-Meteo.com', link: 'https://open-meteo.com/en/docs/elevation-api' },
];

const BATCH_SIZE = 100;
const MOST_IN_A_STEP = 400;
/** The first weather goes before the heights. */
const FIRST_STEP = 5 * SECOND;
/** The share of a day's calls that a command leaves for the weather itself. */
const KEPT_FOR_WEATHER = 0.25;

/** Open-Meteo, which has the heights: the user's if the settings name it, else the free service. */
function serviceOf({ provider, fallback }: WeatherSettings, deps: Dependencies) {
  const own = [provider, fallback].find((each) => each?.kind === 'open-meteo');
  const service = createOpenMeteo(own ?? {});
  const allowance = allowanceOf(own?.limits ?? service.limits ?? {}, (own ?? provider).quotaPercent);
  return { fetchHeights: service.fetchHeights, budget: CallBudget.of(service, allowance, deps), isOwn: Boolean(own) };
}

/** The first batch is from all over the map, so that a corner of sea is not taken for a server with no terrain. */
function spreadFirst(all: Uint32Array): number[] {
  const stride = Math.ceil(all.length / BATCH_SIZE);
  return [...all.filter((_, n) => n % stride === 0), ...all.filter((_, n) => n % stride > 0)];
}

/** Asks for as many as `mostCalls` and the limits allow without waiting. What arrives is saved, whatever happens. */
async function fetchSome(
  heights: Heights,
  service: ReturnType<typeof serviceOf>,
  mostCalls: number,
  deps: Dependencies,
) {
  const { region, missing } = heights;
  const session = new Session(service.budget, deps, { mostCalls, mayWait: () => false });
  const total = countLit(region);
  let done = total - missing.length;
  async function request(batch: number[]): Promise<void> {
    const places = batch.map((pixel) => ({ lat: region.lat[pixel]!, lon: region.lon[pixel]! }));
    const metres = await session.call(batch.length, (requests) => service.fetchHeights(places, requests));
    if (!metres.some(Number.isFinite) && !heights.hasAny()) {
      const remedy = 'A server of your own needs the copernicus_dem90 data.';
      throw new FetchError('data', `${service.budget.name} has no terrain heights for this map.`, remedy, {
        wait: 12 * HOUR,
      });
    }
    for (const [i, pixel] of batch.entries()) heights.set(pixel, metres[i]!);
    done += batch.length;
    deps.onProgress?.('heights', done, total);
  }
  try {
    await runBatches({ session, items: spreadFirst(missing), batchSize: BATCH_SIZE, firstTries: 3, request }, deps);
  } finally {
    await session.close();
    await heights.save();
  }
}

/** Fetches heights a few at a time, from the calls that no map's refreshes need. */
export const openHeights: OpenSource = (region, demand, deps) => {
  const heights = new Heights(region, deps);
  const service = serviceOf(demand.settings, deps);
  const { budget } = service;
  const plan = planProvider(region, demand);
  // Heights help only to estimate pixels that have no sample of their own, and to sharpen a coarse grid.
  const isUseful =
    leavesGaps(plan) || (plan.service.kind === 'points' && plan.service.towns) || planGrids(region, demand);
  // Whoever names a server of their own has not asked for traffic to another.
  const mayAsk = isUseful && !demand.isOneOff && (service.isOwn || !demand.settings.provider.url);
  const firstStepAt = deps.clock.elapsed() + FIRST_STEP;
  return {
    title: 'The terrain',
    // Otherwise each map would spend the same spare calls.
    takesTurns: true,
    load: () => heights.load(),
    dueIn: ({ wantsHeights }) =>
      mayAsk && wantsHeights && heights.missing.length > 0 ? firstStepAt - deps.clock.elapsed() : Infinity,
    retryPauses: () => [5 * MINUTE, 12 * HOUR],
    result: () => ({
      kind: 'heights',
      region: heights.region,
      isComplete: heights.missing.length === 0,
      credits: HEIGHTS_CREDITS,
    }),
    async fetch({ failure }) {
      await budget.ledger.sync();
      // Half of each minute stays free, or a map that the user chooses just now would wait for its first weather.
      const mostInAMinute = Math.ceil(budget.allowance.minute / 2);
      const calls = Math.min(budget.forExtras(), MOST_IN_A_STEP, mostInAMinute - budget.ledger.usedThisMinute());
      // A turn with no request shows nothing of whether a fault is over.
      if (calls < 1 && failure) throw failure.fault;
      if (calls < 1) return budget.forExtras() < 1 ? 10 * MINUTE : MINUTE / 2;
      await fetchSome(heights, service, calls, deps).catch((error) => {
        const details = error instanceof FetchError ? error.details : {};
        throw new FetchError('data', 'The map goes on without terrain heights for now.', explain(error), details);
      });
      if (heights.missing.length === 0) deps.log.info('The terrain heights are complete.');
      return Math.max((calls / mostInAMinute) * 1.25 * MINUTE, SECOND);
    },
  };
};

/** For a command: the height of each lit pixel in metres, NaN elsewhere. It waits for the minute's and the hour's quota. */
export function fetchHeights(
  region: Region,
  settings: WeatherSettings,
  surroundings: Surroundings,
): Promise<Float32Array> {
  return withDependencies(surroundings, async (deps) => {
    const { log } = deps;
    const heights = new Heights(region, deps);
    const service = serviceOf(settings, deps);
    const { ledger, allowance, name } = service.budget;
    await Promise.all([heights.load(), ledger.sync()]);
    const total = countLit(region);
    const kept = Number.isFinite(allowance.day) ? Math.floor(KEPT_FOR_WEATHER * allowance.day) : 0;
    const spare = () => ledger.left('day') - kept;
    try {
      deps.onProgress?.('heights', total - heights.missing.length, total);
      while (heights.missing.length > 0) {
        if (spare() < 1)
          throw new UserError(`Today's share of the quota of ${name} is used up.`, 'It is renewed at 00:00 UTC.');
        await fetchSome(heights, service, spare(), deps);
        if (heights.missing.length === 0 || spare() < 1) continue;
        const refusal = ledger.grant(1);
        // With room left in every window, what is still missing has failed three times.
        if (typeof refusal === 'number') break;
        if (refusal.window === 'hour')
          log.info(`Waiting ${Math.ceil(refusal.wait / MINUTE)} minutes for the next hour's quota.`);
        await deps.pause(refusal.wait);
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const remedy = `${error.remedy} The same command carries on from there, and so does the running map.`;
      throw new UserError(`${error.message} ${total - heights.missing.length} of ${total} heights are saved.`, remedy);
    }
    if (heights.missing.length > 0)
      log.warn(`${heights.missing.length} heights could not be fetched, and stay unknown.`);
    log.info(`${HEIGHTS_CREDITS.map(({ credit }) => credit).join('; ')}.`);
    return heights.region.elevation;
  });
}
