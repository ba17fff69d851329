// The package's whole public surface, described in docs/api.md. What is here must keep working in every release.

import { MINUTE, systemClock } from './base/clock.ts';
import { UserError } from './base/errors.ts';
import { createLog } from './base/log.ts';
import { openHomeToRun } from './config/home.ts';
import { validateSettings } from './config/parse.ts';
import { secretsOf } from './config/secrets.ts';
import type { Output } from './outputs/output.ts';
import type { Region } from './region/region.ts';
import type { Frame } from './render/frame.ts';
import { demandOfLayers, LAYER_NAMES, type LayerName } from './render/layers.ts';
import { type LookSettings, lookOf } from './render/look.ts';
import { createRenderer } from './render/renderer.ts';
import { covers, type Forecast as KeptForecast } from './weather/model/forecast.ts';
import type { ByQuantity, Field } from './weather/model/quantities.ts';
import { floatsOf, mapFields } from './weather/model/series.ts';
import type { Limits, Provider } from './weather/sources/points/providers/provider.ts';

export { type Precomputed, type PrecomputeRequest, precompute } from './region/precompute.ts';
export { loadRegion } from './region/region-file.ts';
export { type Values, valuesAt } from './render/values.ts';
export { emptySamples, type SamplePoint } from './weather/model/samples.ts';
export type { FetchContext, Report } from './weather/sources/points/providers/provider.ts';
export { type Frame, type LayerName, type Output, type Provider, type Region, UserError };

/** A value per lit pixel, field and time. */
export interface Forecast extends KeptForecast {
  /** The value at `[step * pixelCount + n]` for the nth lit pixel; NaN where it is unknown. */
  fields: ByQuantity<Field, Float32Array>;
}

/** A built-in provider, as under `provider` in the settings. */
export interface ProviderOptions {
  kind?: 'open-meteo' | 'openweather' | 'site' | 'demo';
  url?: string;
  apiKey?: string;
  models?: string;
  /** Default: on for the free Open-Meteo service. */
  grids?: boolean | { url?: string; model?: string; megabytesPerDay?: number };
  maxPoints?: number;
  limits?: Limits;
}

export interface FetchOptions {
  /** Default: Open-Meteo. */
  provider?: ProviderOptions | Provider;
  /** Where the weather and the count of calls are kept. Without it, every call fetches and counts afresh. */
  cacheDir?: string;
  /** How often the program fetches, so that fetches without a `cacheDir` fit the quota together. */
  everyMinutes?: number;
  /** The layers that will be drawn. `uv` and `air` are fetched only when they are among them. */
  layers?: LayerName[];
  /** As under `air` in the settings. */
  air?: { url?: string; index?: 'us' | 'european' };
}

export interface RenderOptions {
  /** Default: temperature. */
  layer?: LayerName;
  /** Milliseconds since 1970. Default: the present. */
  time?: number;
  /** The keys of `display` in the settings that decide the picture, such as `legend` and `units`. */
  look?: LookSettings;
}

export interface MapOptions {
  /** The settings file, whose folder is the home. Default: weathergrid.yaml here, if there is one. */
  config?: string;
  /** Shown beside the outputs that the settings name. */
  outputs?: Output[];
  /** Takes each line of the log. Default: standard error. */
  log?(line: string): void;
}

/** The weather of a region for the hours ahead, from the cache while that is fresh. */
export async function fetchForecast(region: Region, options: FetchOptions = {}): Promise<Forecast> {
  const { provider = {}, cacheDir, layers = [], air, everyMinutes } = options;
  const custom = 'fetch' in provider ? provider : undefined;
  const builtIn = custom ? {} : structuredClone(provider);
  const origin = { placeOf: () => 'fetchForecast', sourceOf: () => undefined };
  const settings = await validateSettings({ provider: builtIn, ...(air && { air: { ...air } }) }, origin);
  const { fetchOnce } = await import('./weather/fetch-once.ts');
  const { everySchedule } = await import('./weather/budget/schedule.ts');
  const schedule = everyMinutes ? everySchedule(Math.max(everyMinutes, 1) * MINUTE, Date.now()) : undefined;
  const log = createLog(() => {});
  const demand = {
    settings,
    maps: [region],
    ...demandOfLayers(layers),
    provider: custom,
    schedule,
  };
  const { forecast } = await fetchOnce(demand, { cacheDir, clock: systemClock, log });
  return { ...forecast!, fields: mapFields(forecast!.fields, (series) => floatsOf(series)) };
}

/** The still map, exactly as the panel shows it. */
export function renderFrame(region: Region, forecast: Forecast, options: RenderOptions = {}): Frame {
  const { layer = 'temperature', time = Date.now(), look } = options;
  if (!LAYER_NAMES.includes(layer)) {
    throw new UserError(`There is no layer "${layer}".`, `Use one of ${LAYER_NAMES.join(', ')}.`);
  }
  if (forecast.gridId !== region.gridId) {
    throw new UserError('The forecast was made for another region.', 'Fetch one for this region.');
  }
  if (!covers(forecast, time)) {
    throw new UserError('The forecast does not cover that time.', 'Use a time from its validFrom to its validUntil.');
  }
  const weather = { state: forecast.source.simulated ? 'demo' : 'fresh', forecast, problem: null } as const;
  return createRenderer(region, lookOf(look, region)).render({ weather, layer, view: 'now', time });
}

/** Runs the service inside this process, until `stop` blanks the outputs and ends it. */
export async function startMap({ config, outputs, log = console.error }: MapOptions = {}): Promise<{
  stop(): Promise<void>;
}> {
  const { env } = process;
  const home = await openHomeToRun(config, env);
  const { startService } = await import('./service/service.ts');
  const { giveUpRoot } = await import('./outputs/hub75/give-up-root.ts');
  const serviceLog = createLog((_, line) => log(line), secretsOf(home.settings));
  const checkSettings = giveUpRoot(home, serviceLog);
  const service = await startService({
    home,
    env,
    clock: systemClock,
    log: serviceLog,
    defaultOutputs: [],
    extraOutputs: outputs,
    checkSettings,
    onQuit: () => process.kill(process.pid, 'SIGINT'),
  });
  return { stop: async () => void (await service.stop()) };
}
