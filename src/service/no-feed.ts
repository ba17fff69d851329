import type { WeatherFeed } from '../weather/feed.ts';
import type { Weather } from '../weather/model/forecast.ts';

/** Stands in for the feed of a map that can have no weather. `message` says why. */
export function noFeed(provider: string, message: string): WeatherFeed {
  const weather: Weather = { state: 'waiting', forecast: null, updatedAt: null, problem: { kind: 'data', message } };
  const unused = { points: 0, refreshMinutes: 0, callsPerDay: 0, usedToday: 0, totalToday: 0 };
  return {
    async start() {},
    async stop() {},
    current: () => weather,
    quota: () => ({ provider, ...unused, limitPerDay: null, nextRefreshAt: null }),
    grids: () => undefined,
    radarError: () => null,
    setWatched() {},
    refresh() {},
    onChange: () => () => {},
  };
}
