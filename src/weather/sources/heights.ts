import * as z from 'zod';
import { HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { explain, UserError } from '../../base/errors.ts';
import { litPixels, type Region } from '../../region/region.ts';
import { openQuotaPolicy, type QuotaPolicy } from '../budget/calls.ts';
import { keyOf, openDocument, packFloats, prune, unpackFloats } from '../cache/store.ts';
import { backoff, FetchError } from '../fetch-error.ts';
import type { ProviderSettings, WeatherSettings } from '../settings.ts';
import { type Dependencies, dependenciesOf, type Task, type WeatherRequest } from '../source.ts';
import { leavesGaps, makePlan, type PlanSettings } from './points/plan.ts';
import { createOpenMeteo } from './points/providers/open-meteo.ts';
import { openSession, runBatches } from './points/requests.ts';

export const HEIGHTS_CREDITS = [
  { credit: 'Terrain by Copernicus DEM', link: 'https://doi.org/10.5270/ESA-c5d3d65' },
  { credit: 'Heights by Open-Meteo.com', link: 'https://open-meteo.com/en/docs/elevation-api' },
];

const HEIGHTS_VERSION = 1;
const REGIONS_KEPT = 8;
/** Stands for a pixel whose height the provider does not know, so that it is not asked for again and again. */
const NO_ANSWER = -32_768;
const BATCH_SIZE = 100;

const schema = z.object({ version: z.literal(HEIGHTS_VERSION), metres: z.string() });

export type Heights = ReturnType<typeof openHeights>;

/** A region's heights, as far as they have been fetched. */
export function openHeights(base: Region, deps: Dependencies) {
  const document = openDocument(deps.store, `heights-${keyOf(base.gridId)}.json`, deps.log);
  const heights = base.elevation.slice();
  const pixels = litPixels(base);
  let region = base;

  const missing = () => pixels.filter((pixel) => Number.isNaN(heights[pixel]));
  let missingCount = missing().length;
  const isKnown = (metres: number) => metres > NO_ANSWER;

  async function load(): Promise<void> {
    if (missingCount > 0) {
      const stored = await document.read(HEIGHTS_VERSION, (json) =>
        unpackFloats(schema.parse(json).metres, heights.length),
      );
      // A file without one real height came from a server that had no terrain.
      if (typeof stored === 'object' && stored.some(isKnown))
        for (const pixel of missing()) heights[pixel] = stored[pixel]!;
    }
    missingCount = missing().length;
    // A gap among known heights is most likely sea.
    region = { ...base, elevation: heights.map((metres) => (metres === NO_ANSWER ? 0 : metres)) };
  }

  /** The first batch is from all over the map, so that a corner of sea is not taken for a server with no terrain. */
  function spreadFirst(all: Uint32Array): number[] {
    const stride = Math.ceil(all.length / BATCH_SIZE);
    return [...all.filter((_, n) => n % stride === 0), ...all.filter((_, n) => n % stride > 0)];
  }

  /** Asks for as many as `mostCalls` and the limits allow without waiting. What arrives is saved, whatever happens. */
  async function fetch(
    { plan: { source }, ledger }: QuotaPolicy,
    mostCalls: number,
    onBatch = () => {},
  ): Promise<void> {
    if (source.kind !== 'points' || !source.fetchHeights) return;
    const { fetchHeights } = source;
    const session = openSession({ source: { ...source, callsPerPoint: 1 }, ledger, region, mostCalls }, deps);
    const before = missing();
    async function request(batch: number[]): Promise<void> {
      const places = batch.map((pixel) => ({ lat: base.lat[pixel]!, lon: base.lon[pixel]! }));
      const metres = await session.call(batch.length, (context) => fetchHeights(places, context));
      if (!metres.some(isKnown) && !heights.some(isKnown)) {
        const remedy = 'A server of your own needs the copernicus_dem90 data.';
        throw new FetchError('data', `${source.name} has no terrain heights for this map.`, remedy, { wait: HOUR });
      }
      for (const [i, pixel] of batch.entries()) heights[pixel] = isKnown(metres[i]!) ? metres[i]! : NO_ANSWER;
      missingCount -= batch.length;
      onBatch();
    }
    try {
      await runBatches({ session, items: spreadFirst(before), batchSize: BATCH_SIZE, firstTries: 3, request }, deps);
    } finally {
      await session.close();
      const hasNews = missingCount < before.length;
      // Another process may have fetched others meanwhile.
      await load();
      if (hasNews) await document.write({ version: HEIGHTS_VERSION, metres: await packFloats(heights) });
      if (hasNews) await prune(deps.store, 'heights', HEIGHTS_VERSION, REGIONS_KEPT);
    }
  }

  return {
    load,
    fetch,
    /** The region with every height that is known. */
    region: () => region,
    /** How many lit pixels have not been asked for. */
    missing: () => missingCount,
  };
}

/** The quota of Open-Meteo, which has the heights: the user's if the settings name it, else that of the free service. */
function heightsQuota(region: Region, { provider, fallback }: WeatherSettings, deps: Dependencies): QuotaPolicy {
  const settings: Partial<ProviderSettings> & PlanSettings = [provider, fallback].find(
    (each) => each?.kind === 'open-meteo',
  ) ?? { quotaPercent: provider.quotaPercent };
  // With no refreshes planned, all of the day's budget is spare.
  return openQuotaPolicy({ ...makePlan(createOpenMeteo(settings), region, settings), calls: 0 }, deps);
}

const MOST_IN_A_STEP = 400;
const FIRST_STEP = 5 * SECOND;

/** Fetches heights a few at a time, between refreshes, from the quota that those do not need. */
export function heightsTask(
  heights: Heights,
  settings: WeatherSettings,
  quotas: QuotaPolicy[],
  deps: Dependencies,
  usesGrids = false,
): Task {
  const { clock, log } = deps;
  const { plan: main } = quotas[0]!;
  // Heights help only to estimate pixels that have no sample of their own, and to sharpen a coarse grid.
  const isUseful =
    (usesGrids || leavesGaps(main) || (main.source.kind === 'points' && main.source.towns)) && heights.missing() > 0;
  const shared = quotas.find(({ plan }) => plan.source.kind === 'points' && plan.source.fetchHeights);
  // Whoever names a server of their own has not asked for traffic to another.
  const quota = isUseful && (shared ?? (!settings.provider.url && heightsQuota(heights.region(), settings, deps)));
  let dueAt = quota ? clock.elapsed() + FIRST_STEP : Infinity;
  let failures = 0;

  /** Gives the time to the next step. */
  async function step(policy: QuotaPolicy): Promise<number> {
    const { ledger, plan } = policy;
    await ledger.sync();
    // One more refresh is kept for retries and the user, until the day's last is done or the day is nearly over.
    const keepsReserve = policy.runsLeftToday() > 0 && ledger.untilEndOf('day') > HOUR;
    const today = policy.spare() - (keepsReserve ? plan.calls : 0);
    const spare = Math.min(today, ledger.left('hour') - plan.calls * plan.schedule.runsInBusiestHour, MOST_IN_A_STEP);
    if (spare < 1 || ledger.blockedFor() > 0) return 10 * MINUTE;
    // Half of each minute stays free, or a map that the user chooses just now would wait for its first weather.
    const mostInAMinute = Math.ceil(plan.budget.minute / 2);
    const calls = Math.min(spare, mostInAMinute - ledger.usedThisMinute());
    if (calls < 1) return MINUTE / 2;
    await heights.fetch(policy, calls);
    log.recovered('heights', 'Terrain heights are arriving again.');
    if (heights.missing() > 0) return Math.max((calls / mostInAMinute) * 1.25 * MINUTE, SECOND);
    log.info('The terrain heights are complete.');
    return Infinity;
  }

  return {
    dueIn: () => dueAt - clock.elapsed(),
    async run() {
      try {
        const wait = quota ? await step(quota) : Infinity;
        dueAt = clock.elapsed() + wait;
        failures = 0;
      } catch (error) {
        deps.signal.throwIfAborted();
        log.problem('heights', `The map goes on without terrain heights for now. ${explain(error)}`);
        dueAt = clock.elapsed() + backoff(++failures, 5 * MINUTE, 12 * HOUR);
      }
    },
  };
}

export interface HeightsRequest extends WeatherRequest {
  /** Counts lit pixels. */
  onProgress?(done: number, total: number): void;
}

/** The share of a day's budget that a command leaves for the weather itself. */
const KEPT_FOR_WEATHER = 0.25;

/** The height of each lit pixel in metres, NaN elsewhere. It waits for the minute's and the hour's quota. */
export async function fetchHeights(request: HeightsRequest): Promise<Float32Array> {
  const { region, log } = request;
  const deps = dependenciesOf(request);
  const quota = heightsQuota(region, request.settings, deps);
  const { ledger, plan } = quota;
  const heights = openHeights(region, deps);
  await Promise.all([heights.load(), ledger.sync()]);
  const done = () => plan.litCount - heights.missing();
  const report = () => request.onProgress?.(done(), plan.litCount);
  const kept = Number.isFinite(plan.budget.day) ? Math.floor(KEPT_FOR_WEATHER * plan.budget.day) : 0;
  const spare = () => ledger.left('day') - kept;
  try {
    report();
    while (heights.missing() > 0) {
      const usedUp = `Today's share of the quota of ${plan.source.name} is used up.`;
      if (spare() < 1) throw new UserError(usedUp, 'It is renewed at 00:00 UTC.');
      await heights.fetch(quota, spare(), report);
      const { window, wait } = ledger.grant(1);
      // With room left in every window, what is still missing has failed three times.
      if (heights.missing() === 0 || (!window && spare() > 0)) break;
      if (window === 'hour') log.info(`Waiting ${Math.ceil(wait / MINUTE)} minutes for the next hour's quota.`);
      if (spare() > 0) await deps.pause(wait);
    }
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const remedy = `${error.remedy} The same command carries on from there, and so does the running map.`;
    throw new UserError(`${error.message} ${done()} of ${plan.litCount} heights are saved.`, remedy);
  }
  if (heights.missing() > 0) log.warn(`${heights.missing()} heights could not be fetched, and stay unknown.`);
  log.info(`${HEIGHTS_CREDITS.map(({ credit }) => credit).join('; ')}.`);
  return heights.region().elevation;
}
