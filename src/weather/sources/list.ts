import type { OpenSource } from '../source.ts';
import { openEstimate } from './estimate.ts';
import { planGrids } from './grids/plan.ts';
import { openHeights } from './heights.ts';
import { openFallback, openProvider, openStandIn } from './points/source.ts';

const homeFrom =
  (role: 'provider' | 'fallback'): OpenSource =>
  async (region, demand, deps) =>
    demand.home && region === demand.maps[0] && !demand.isOneOff
      ? (await import('./home/source.ts')).openHome(role, demand.home, demand, deps)
      : undefined;

/**
 * Every source. A command asks them in this order, and where two give the same kind of result, the first is preferred.
 * The code of a large one is loaded only when it is used.
 */
export const SOURCES: OpenSource[] = [
  openProvider,
  openFallback,
  openStandIn,
  async (region, demand, deps) => {
    const plan = planGrids(region, demand);
    return plan && new (await import('./grids/source.ts')).GridSource(plan, region, demand, deps);
  },
  async (region, demand, deps) =>
    demand.settings.radar ? new (await import('./radar/source.ts')).RadarSource(region, demand, deps) : undefined,
  ...(['nwsUrl', 'capUrl'] as const).map(
    (service): OpenSource =>
      async (region, demand, deps) =>
        demand.settings.alerts && !demand.isOneOff
          ? (await import('./alerts/source.ts')).openAlerts(service, region, demand, deps)
          : undefined,
  ),
  openHeights,
  openEstimate,
  homeFrom('provider'),
  homeFrom('fallback'),
  async (region, demand, deps) =>
    demand.showsAir ? (await import('./air/source.ts')).openAir(region, demand, deps) : undefined,
];
