import type { Region } from '../../region/region.ts';
import type { Demand } from '../demand.ts';
import type { OpenSource } from '../source.ts';
import { planGrids } from './grids/plan.ts';

type IsWanted = (demand: Demand, region: Region) => unknown;

const always: IsWanted = () => true;
const usesGrids: IsWanted = (demand, region) => planGrids(region, demand);
// A command draws a map, which shows neither of these.
const wantsAlerts: IsWanted = ({ settings, isOneOff }) => settings.alerts && !isOneOff;
const wantsWeek: IsWanted = ({ home, maps, isOneOff }, region) => home && region === maps[0] && !isOneOff;

/** The code of a source is loaded only when it is wanted, so one that is off costs no memory. */
function when(isWanted: IsWanted, load: () => Promise<OpenSource>): OpenSource {
  return async (region, demand, deps) => (isWanted(demand, region) ? (await load())(region, demand, deps) : undefined);
}

// biome-ignore format: a line for each source
/** Every source. A command asks them in this order, and of two results of one kind, the first is preferred. */
export const SOURCES: OpenSource[] = [
  when(always, async () => (await import('./points/source.ts')).openProvider),
  when(always, async () => (await import('./points/source.ts')).openFallback),
  when(always, async () => (await import('./points/source.ts')).openStandIn),
  when(usesGrids, async () => (await import('./grids/source.ts')).openGrids),
  when(({ settings }) => settings.radar, async () => (await import('./radar/source.ts')).openRadar),
  when(wantsAlerts, async () => (await import('./alerts/source.ts')).openNwsAlerts),
  when(wantsAlerts, async () => (await import('./alerts/source.ts')).openCapAlerts),
  when(always, async () => (await import('./heights.ts')).openHeights),
  when(always, async () => (await import('./estimate.ts')).openEstimate),
  when(wantsWeek, async () => (await import('./home/source.ts')).openWeekFromProvider),
  when(wantsWeek, async () => (await import('./home/source.ts')).openWeekFromFallback),
  when(({ showsAir }) => showsAir, async () => (await import('./air/source.ts')).openAir),
];
