import type { Alerts } from './alerts.ts';
import type { Forecast } from './forecast.ts';
import type { HomeForecast } from './home.ts';

/** `waiting`: nothing covers the present. `stale`: the forecast still does, but refreshes have been missed. */
export type WeatherState = 'waiting' | 'fresh' | 'stale' | 'demo';

export interface WeatherProblem {
  /** What the panel says in a word. */
  kind: 'key' | 'network' | 'quota' | 'data';
  /** The cause and the remedy in plain words, with no secret in them. */
  message: string;
}

/** The forecast on show, and how far it can be trusted. */
export interface Weather {
  state: WeatherState;
  /** Null while waiting. */
  forecast: Forecast | null;
  /** Each is undefined while it is off or not known, which never means that all is calm. */
  home?: HomeForecast;
  alerts?: Alerts;
  /** When weather last arrived. */
  updatedAt: number | null;
  /** What is wrong with the latest refresh; null once one is in order. */
  problem: WeatherProblem | null;
}

export function stateOf(
  { source, staleAt = Infinity }: Pick<Forecast, 'source' | 'staleAt'>,
  now: number,
): Exclude<WeatherState, 'waiting'> {
  if (source.simulated) return 'demo';
  return now > staleAt ? 'stale' : 'fresh';
}
