import { explain } from '../base/errors.ts';
import { createCurrentForecast } from './current-forecast.ts';
import { type Clients, clientsToAsk, clientToShow, faultToReport, isGridBest, samplesToCompare } from './failover.ts';
import type { Weather } from './model/forecast.ts';
import type { Dependencies, Task, WeatherRequest } from './source.ts';
import type { GridClient, GridProgress } from './sources/grids/client.ts';
import { type GridOptions, gridSourceOf } from './sources/grids/source.ts';
import { openHeights } from './sources/heights.ts';
import { type ClientOptions, createProviderClient } from './sources/points/client.ts';
import { makePlan, planProviders } from './sources/points/plan.ts';
import { createDemo } from './sources/points/providers/demo.ts';
import type { RadarClient, RadarOptions } from './sources/radar/client.ts';

export interface FeedOptions extends WeatherRequest, GridOptions, Pick<ClientOptions, 'onPoints'> {
  /** The moment that the forecast must cover. Default: the present. */
  time?: number;
  /** Set for a single picture: of the radar, only what bears on this moment is fetched. */
  radarAt?: number;
  /** Show simulated weather while the provider fails and the cache has nothing. */
  demoWhenOffline?: boolean;
  /** Follows the download of a grid, and is called without a value at its end. */
  onProgress?(progress?: GridProgress): void;
}

/** How the service and a command differ in asking their sources. */
export interface FetchPolicy
  extends Omit<ClientOptions, 'region' | 'shown' | 'onWait' | 'onPoints'>,
    Pick<RadarOptions, 'isWatched' | 'onWait'> {
  /** Nothing is shown before the grid has come or failed, so until then a handful of points will do. */
  waitsForGrid?: boolean;
}

/** The sources of one map, and one turn of the work on them. Throws a UserError for a plan that cannot fit. */
export function openSources(options: FeedOptions, policy: FetchPolicy, deps: Dependencies) {
  const { region, shown = [], time, outside, onProgress, onPoints } = options;
  const plans = planProviders(region, options.settings, options);
  const heights = openHeights(region, deps);
  const gridSource = gridSourceOf(region, options.settings.provider, plans[0], options);
  let grids: GridClient | undefined;
  let radar: RadarClient | undefined;
  let isShowingPresent = false;
  const isOnStandby = () => Boolean(grids?.isCurrent() || (policy.waitsForGrid && grids?.isExpected()));
  const clientOf = (plan: (typeof plans)[0]) =>
    createProviderClient(plan, { ...policy, region: heights.region, shown, time, isOnStandby, onPoints }, deps);
  const configured = plans.map(clientOf);
  const demo = options.demoWhenOffline ? clientOf(makePlan(createDemo(), region, { quotaPercent: 100 })) : undefined;
  const clients: Clients = { main: configured[0]!, fallback: configured[1], demo };
  const forecast = createCurrentForecast(heights, deps);
  const wantedTime = () => (isShowingPresent ? undefined : time) ?? deps.clock.now();

  async function loadGrids(): Promise<void> {
    if (!gridSource) return;
    const { createGridClient } = await import('./sources/grids/client.ts');
    // Heights arrive over days, and a map with only some of them would be speckled.
    const withHeights = () => (heights.missing() === 0 ? heights.region() : region);
    const samples = () => samplesToCompare(clients, wantedTime());
    grids = createGridClient(gridSource, { region: withHeights, shown, outside, time, samples, onProgress }, deps);
    await grids.load();
  }

  async function loadRadar(): Promise<void> {
    if (!options.settings.radar) return;
    const { createRadarClient } = await import('./sources/radar/client.ts');
    const source = (await import('./sources/radar/rainviewer.ts')).createRainViewer(options.settings.radar);
    deps.log.info(`Radar is from ${source.name} (${source.credit.link}). It is ${source.terms}.`);
    const onPreview = policy.onPreview?.bind(undefined, false);
    radar = createRadarClient(source, { ...policy, onPreview, region, outside, onlyAt: options.radarAt }, deps);
  }

  /** Points come first, since they are quick and a grid is checked against them. `extra` is left while they fail. */
  function* tasks(extra: Task[]): Generator<Task> {
    yield* clientsToAsk(clients, wantedTime());
    if (grids) yield grids;
    if (radar) yield radar;
    // Heights serve the points, and a grid only where its cells are larger than the LEDs.
    const wantsHeights = grids?.isCurrent() ? grids.latest()?.wantsHeights : !grids?.isExpected();
    if (!clients.main.failure() && wantsHeights) yield* extra;
  }

  return {
    plans,
    clients,
    configured,
    heights,
    forecast,
    gridSource,
    /** Undefined until `load`, and for a map that uses no grids. */
    grids: () => grids,
    /** Undefined until `load`, and while it is off. */
    radar: () => radar,
    /** From now on, the weather need only cover the present. */
    showPresent(): void {
      isShowingPresent = true;
    },
    async load(): Promise<void> {
      await Promise.all([heights.load(), ...configured.map((client) => client.load())]);
      await loadGrids();
      await loadRadar();
    },
    /** Does all that is due, one task at a time, so that refreshes never overlap. */
    async turn(extra: Task[] = []): Promise<void> {
      for (const task of tasks(extra)) if (task.dueIn() <= 0) await task.run();
    },
    nextTurnIn: (extra: Task[]) => Math.min(...[...tasks(extra)].map((task) => task.dueIn())),
    async showBest(isUrgent = false): Promise<void> {
      const best = clientToShow(clients, wantedTime());
      const grid = grids?.latest();
      if (grids && grid && isGridBest(grids, best, wantedTime(), deps.clock.now())) {
        forecast.showGrid(grid, grids.staleAt(grid));
      } else if (best) await forecast.update(best, isUrgent);
      else if (forecast.grid() && !grid) forecast.clear();
    },
    current(): Weather {
      // As with a fallback, a grid that is current leaves nothing to tell.
      const fault = forecast.grid() && grids?.isCurrent() ? undefined : faultToReport(clients, forecast.client());
      const weather = forecast.weather(wantedTime());
      return {
        ...weather,
        forecast: weather.forecast && (radar?.over(weather.forecast) ?? weather.forecast),
        problem: fault ? { kind: fault.kind, message: explain(fault) } : null,
      };
    },
  };
}
