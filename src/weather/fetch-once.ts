import { DAY, SECOND } from '../base/clock.ts';
import { explain, UserError } from '../base/errors.ts';
import type { Demand } from './demand.ts';
import type { Surroundings } from './dependencies.ts';
import type { Weather } from './model/weather.ts';
import { Runner } from './runner.ts';
import type { SourceReport } from './source.ts';
import { FARTHEST_AHEAD } from './sources/points/plan.ts';

const FARTHEST_BACK = 2 * DAY;

function refuseFarTime(lead: number): void {
  if (lead >= -FARTHEST_BACK && lead <= FARTHEST_AHEAD) return;
  const cause = `There is no weather for a time so far ${lead < 0 ? 'back' : 'ahead'}.`;
  throw new UserError(cause, 'Choose a time from 2 days ago to 7 days from now.');
}

function whatIsUsedInstead(faulty: SourceReport, used: SourceReport): string {
  if (faulty.result.kind !== 'points' && faulty.result.kind !== 'grid') return '';
  if (used.failure) return ' Using the weather in hand instead.';
  if (used === faulty) return '';
  if (used.result.kind !== 'points') return ' Using the model grid instead.';
  return ` Using ${faulty.result.kind === 'grid' ? 'points' : used.result.plan.service.name} instead.`;
}

/**
 * The weather of the demand's first map, for one picture or export: the cache while that is fresh, else a grid, the
 * provider or its fallback, else whatever still covers the time. It paces itself, but never waits out a refusal.
 */
export async function fetchOnce(demand: Demand, surroundings: Surroundings): Promise<Weather> {
  const { clock, log } = surroundings;
  const region = demand.maps[0]!;
  const onWait = (name: string, length: number) =>
    log.info(`Waiting ${Math.ceil(length / SECOND)} s, to stay within the limits of ${name}.`);
  const runner = await Runner.open({ ...demand, isOneOff: true }, { ...surroundings, onWait });
  try {
    await runner.load();
    const { wishes, weather } = runner.view(region).composition;
    if (demand.time !== undefined && !wishes.estimateFrom && !weather.forecast)
      refuseFarTime(demand.time - clock.now());
    await runner.fetchAll();
  } finally {
    await runner.stop();
  }

  const { reports, composition } = runner.view(region);
  const { weather, hourly } = composition;
  const faulty = reports.flatMap((report, i) =>
    composition.faults[i] ? { report, fault: composition.faults[i] } : [],
  );
  if (!weather.forecast) {
    const causes = faulty.filter(({ report }) => ['points', 'estimate'].includes(report.result.kind));
    throw new UserError(causes.map(({ fault }) => fault.message).join(' '), causes[0]?.fault.remedy ?? '');
  }
  const used = reports.find(({ result }) =>
    hourly?.grid ? result.kind === 'grid' : result.kind === 'points' && result.role === hourly?.role,
  );
  for (const { report, fault } of faulty) log.warn(`${explain(fault)}${whatIsUsedInstead(report, used!)}`);
  return weather;
}
