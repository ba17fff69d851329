import type { FetchError } from './fetch-error.ts';
import { covers } from './model/forecast.ts';
import type { Samples } from './model/samples.ts';
import type { GridClient } from './sources/grids/client.ts';
import type { ProviderClient } from './sources/points/client.ts';

export interface Clients {
  main: ProviderClient;
  fallback?: ProviderClient;
  /** Stands in while the provider fails and the cache has nothing. */
  demo?: ProviderClient;
}

const hasWeatherFor =
  (time: number) =>
  (client?: ProviderClient): client is ProviderClient =>
    covers(client?.latest(), time);

/** Which clients to ask, the most pressing first. Each is judged only after the one before it has had its turn. */
export function* clientsToAsk({ main, fallback, demo }: Clients, time: number): Generator<ProviderClient> {
  yield main;
  if (fallback && main.isDown()) yield fallback;
  if (demo && main.fault() && ![main, fallback].some(hasWeatherFor(time))) yield demo;
}

/** Which to show: the provider while it is well. Else real weather first, then the most complete, then the newest. */
export function clientToShow({ main, fallback, demo }: Clients, time: number): ProviderClient | undefined {
  const candidates = [main, fallback, demo].filter(hasWeatherFor(time));
  if (candidates[0] === main && !main.fault() && main.dueIn() > 0) return main;
  const ranks = (client: ProviderClient) => {
    const { source, isComplete, fetchedAt } = client.latest()!;
    return [Number(!source.simulated), -client.missing().length, Number(isComplete), fetchedAt];
  };
  const better = (a: ProviderClient, b: ProviderClient) =>
    ranks(b)
      .map((rank, i) => rank - ranks(a)[i]!)
      .find(Boolean) ?? 0;
  return candidates.sort(better)[0];
}

/** A grid that has aged gives way to points that have not. It is still better than old points, or simulated ones. */
export function isGridBest(grid: GridClient, points: ProviderClient | undefined, time: number, now: number): boolean {
  if (!covers(grid.latest()?.forecast, time)) return false;
  const snapshot = points?.latest();
  return grid.isCurrent() || !points || !snapshot || snapshot.source.simulated || now > points.staleAt(snapshot);
}

/** The real weather at points that a grid is checked against. */
export function samplesToCompare({ main, fallback }: Clients, time: number): Samples | undefined {
  const real = [main, fallback].filter(hasWeatherFor(time)).filter(({ source }) => source.kind === 'points');
  return real[0]?.latest()?.samples;
}

/** What to tell the user. A fallback that delivers real weather leaves nothing to tell. */
export function faultToReport({ main, fallback }: Clients, shown: ProviderClient | undefined): FetchError | undefined {
  const isCovered = fallback && shown === fallback && !fallback.fault() && fallback.source.kind !== 'demo';
  return isCovered ? undefined : main.fault();
}
