// What `doctor` asks of each kind of source.
import { MINUTE } from '../base/clock.ts';
import { createLog } from '../base/log.ts';
import type { Region } from '../region/region.ts';
import { openQuotaPolicy } from './budget/calls.ts';
import { CHECK_COVERAGE, FetchError, outOfTimeFault } from './fetch-error.ts';
import { covers } from './model/forecast.ts';
import { listQuantities, QUANTITIES, type Quantity } from './model/quantities.ts';
import { checkSamples, hasQuantity, type Samples } from './model/samples.ts';
import type { WeatherSettings } from './settings.ts';
import { dependenciesOf, type WeatherRequest } from './source.ts';
import { gridSourceOf } from './sources/grids/source.ts';
import { describePlans, planProviders, validity } from './sources/points/plan.ts';
import { callsFor, openSession } from './sources/points/requests.ts';

const withoutLog = (request: Omit<WeatherRequest, 'log'>) => dependenciesOf({ ...request, log: createLog(() => {}) });

/** Points, cadence, calls a day and share of the quota, in words. Throws a UserError for a plan that cannot fit. */
export async function describePlan(region: Region, settings: WeatherSettings, shown?: Quantity[]): Promise<string> {
  return describePlans(planProviders(region, settings, { shown }));
}

/**
 * Asks for one point, counted in the ledger, and gives the provider's time. Throws a UserError when the provider does
 * not answer, or its answer is out of date or lacks a quantity that the layers show.
 */
export async function probeProvider(
  request: Omit<WeatherRequest, 'log'> & { shown?: Quantity[]; onSamples?(samples: Samples): void },
): Promise<{ serverTime: number | null }> {
  const { region, settings, shown = [] } = request;
  const deps = withoutLog(request);
  const [plan] = planProviders(region, settings, { shown });
  const { source } = plan;
  const { ledger, usedUp } = openQuotaPolicy(plan, deps);
  const waitFor = async (window: string, length: number) => window === 'minute' && deps.pause(length).then(() => true);
  const session = openSession({ source, region, ledger, mostCalls: callsFor(source, 1), waitFor }, deps);
  const pixel = Math.max(region.lit.indexOf(1, region.lit.length >> 1), region.lit.indexOf(1), 0);
  const points = source.kind === 'relay' ? [] : [{ lat: region.lat[pixel]!, lon: region.lon[pixel]! }];
  try {
    if ((await session.reserve(1)) === 0) throw usedUp();
    const report = checkSamples(
      await session.call(1, (context) => source.fetch(points, context, deps.compute)),
      source.name,
    );
    const isEmpty = !QUANTITIES.some((quantity) => hasQuantity(report, quantity));
    const missing = shown.filter((quantity) => !hasQuantity(report, quantity));
    if (isEmpty || missing.length > 0) {
      const cause = `${source.name} answers, but with no ${isEmpty ? 'weather values' : listQuantities(missing)}.`;
      throw new FetchError('data', cause, CHECK_COVERAGE);
    }
    const serverTime = session.serverTime();
    const span = validity(report, plan);
    if (source.kind === 'relay' && !covers(span, serverTime ?? deps.clock.now())) throw outOfTimeFault(source, span);
    request.onSamples?.(report);
    return { serverTime };
  } finally {
    await session.close();
  }
}

/** Fetches the radar of the present, and describes it. Throws a UserError when that does not work. */
export async function probeRadar(request: Omit<WeatherRequest, 'log'>): Promise<string> {
  const source = (await import('./sources/radar/rainviewer.ts')).createRainViewer(request.settings.radar);
  const { createRadarClient } = await import('./sources/radar/client.ts');
  const now = request.clock.now();
  const client = createRadarClient(source, { region: request.region, onlyAt: now, onWait() {} }, withoutLog(request));
  await client.run();
  if (client.fault()) throw client.fault();
  const { steps = [], seenUntil = now } = client.rain() ?? {};
  const rates = steps.find(({ time }) => time === seenUntil)?.precipitation ?? [];
  const share = Math.round((100 * rates.filter((rate) => rate >= 0).length) / rates.length);
  const age = Math.max(Math.round((now - seenUntil) / MINUTE), 0);
  return `${source.name} reaches ${share}% of the map, and its latest frame is ${age} min old. It is ${source.terms}.`;
}

/**
 * Reads one hour of the map's grid, checks it against `samples`, and says how grids are used; undefined for a map that uses
 * none. Throws a UserError when they do not work.
 */
export async function probeGrids(
  request: Omit<WeatherRequest, 'log'> & { shown: Quantity[]; outside?: boolean; samples?: Samples },
): Promise<string | undefined> {
  const { region, settings } = request;
  const source = gridSourceOf(region, settings.provider, planProviders(region, settings, request)[0], request);
  if (!source) return undefined;
  const { probeGrid } = await import('./sources/grids/probe.ts');
  return probeGrid(source, request, withoutLog(request));
}
