import type { Cancel } from '../base/clock.ts';
import type { Forecast } from './forecast.ts';

/** `waiting`: nothing covers the present. `stale`: the forecast still does, but refreshes have been missed. */
export type WeatherState = 'waiting' | 'fresh' | 'stale' | 'demo';

/** The state of a forecast that covers `now`. */
export function stateOf({ source }: Forecast, now: number, staleAt: number): WeatherState {
  if (source.simulated) return 'demo';
  return now > staleAt ? 'stale' : 'fresh';
}

export interface WeatherProblem {
  /** What the panel says in a word. */
  kind: 'key' | 'network' | 'quota' | 'data';
  /** The cause and the remedy in plain words, with no secret in them. */
  message: string;
}

export interface Weather {
  state: WeatherState;
  /** Null while waiting. */
  forecast: Forecast | null;
  /** When weather last arrived. */
  updatedAt: number | null;
  /** Why the latest refresh failed; null once one succeeds. */
  problem: WeatherProblem | null;
}

export interface QuotaStatus {
  provider: string;
  /** Points asked for in each refresh. */
  points: number;
  refreshMinutes: number;
  /** What the plan spends in a day. */
  callsPerDay: number;
  /** Calls made since 00:00 UTC. */
  usedToday: number;
  /** What the provider's limits allow in a day; null when it has none. */
  limitPerDay: number | null;
  nextRefreshAt: number | null;
}

/** The weather of one region, kept current inside the quota. */
export interface WeatherFeed {
  /** Resolves once the cache is loaded, without touching the network. Fetching goes on in the background. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Cheap enough to call for every frame. */
  current(): Weather;
  quota(): QuotaStatus;
  /** Asks for a refresh now. The ledger decides whether it can be afforded. */
  refresh(): void;
  /** Called whenever `current()` has changed, also through the mere passing of time. */
  onChange(listener: () => void): Cancel;
}
