// What the log says of the weather while the service runs.
import { explain } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import type { Composition } from './compose.ts';
import type { FetchError } from './fetch-error.ts';
import { reportsOf, type SourceReport } from './source.ts';

/** Says each fault once for all maps, and its end once no map has it. */
export function logFaults(maps: { reports: SourceReport[]; composition: Composition }[], log: Log): void {
  const faults = new Map<string, { title: string; fault?: FetchError }>();
  for (const { reports, composition } of maps) {
    for (const [i, { title, result, failure }] of reports.entries()) {
      // Rain that has aged while nobody watched is no fault, and a fallback that is no longer asked has not recovered.
      const fault = failure?.fault ?? (result.kind === 'rain' ? undefined : composition.faults[i]);
      // A provider and its fallback may be two servers of one name.
      const topic = result.kind === 'points' ? `${title} ${result.role}` : title;
      if (!faults.get(topic)?.fault) faults.set(topic, { title, fault });
    }
  }
  for (const [topic, { title, fault }] of faults) {
    if (fault) log.problem(topic, explain(fault));
    else log.recovered(topic, `${title} is arriving again.`);
  }
  const clockFault = maps[0]?.composition.clockFault;
  if (clockFault) log.problem('clock', explain(clockFault));
  else log.recovered('clock', 'The system clock is right again.');
}

export function logWhatIsShown(reports: SourceReport[], now: Composition, before: Composition | undefined, log: Log) {
  const { role, grid } = now.hourly ?? {};
  if (grid && grid.model !== before?.hourly?.grid?.model) log.info(`Showing the grid of the model ${grid.model}.`);
  if (!role || role === before?.hourly?.role) return;
  const { name, kind } = reportsOf('points', reports).find(({ result }) => result.role === role)!.result.plan.service;
  if (role === 'provider') {
    if (before?.hourly) log.info(`Showing the weather from ${name}.`);
  } else if (kind === 'demo') log.warn('DEMO: showing simulated weather until live weather arrives.');
  else log.info(`Showing the weather from ${name}, the fallback.`);
}
