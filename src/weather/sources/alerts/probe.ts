import type { Demand } from '../../demand.ts';
import { type Surroundings, withDependencies } from '../../dependencies.ts';
import { openAlerts } from './source.ts';

/** For `doctor`: polls each service that the main map needs, and says what came. Throws a UserError for an outage. */
export function probeAlerts(demand: Demand, surroundings: Surroundings): Promise<string> {
  return withDependencies(surroundings, async (deps) => {
    const findings: string[] = [];
    for (const service of ['nwsUrl', 'capUrl'] as const) {
      const source = openAlerts(service, demand.maps[0]!, demand, deps);
      if (!source) continue;
      await source.load?.();
      if (source.dueIn() <= 0) await source.fetch().finally(source.close);
      const { outage, latest, simulated } = source.result();
      if (outage) throw outage;
      findings.push(
        simulated ? 'They are simulated.' : `${source.title} reads well. ${latest?.gap?.message ?? ''}`.trim(),
      );
    }
    return `${findings.join(' ')} No alert on show never means no danger.`;
  });
}
