// What sources give to `compose`, and what it wishes of them. It goes by the kind of a result, never by its source.
import { MINUTE } from '../base/clock.ts';
import type { Position, Region } from '../region/region.ts';
import type { Grid } from './cache/grids.ts';
import type { Snapshot } from './cache/snapshots.ts';
import type { FetchError } from './fetch-error.ts';
import type { Alert } from './model/alerts.ts';
import type { Credit, FineRain, Forecast, MoreFields } from './model/forecast.ts';
import type { HomeForecast } from './model/home.ts';
import type { Samples } from './model/samples.ts';
import type { Plan } from './sources/points/plan.ts';

export type Result =
  PointsResult | EstimateResult | GridResult | RainResult | HeightsResult | AlertsResult | ExtraResult;

interface FromService {
  /** The present by the service's own clock, once a sound reply has told it. */
  serviceTime?: number;
}

/** The stand-in is simulated weather for a first start with no network. */
export type Role = 'provider' | 'fallback' | 'stand-in';

/** Weather at points. */
export interface PointsResult extends FromService {
  kind: 'points';
  role: Role;
  plan: Plan;
  latest?: Points;
  /** Of the service's budget, which all maps share. Times are in milliseconds. */
  calls: { usedToday: number; madeToday: number; spare: number; blockedFor: number };
}

/** One refresh, and the schedule that it was made on. */
export interface Points {
  role: Role;
  snapshot: Snapshot;
  /** The samples of the refreshes before it, newest first, where they can sharpen it. */
  earlier: Samples[];
  /** It has all the points of the plan, and not only the handful that check a grid. */
  isWhole: boolean;
  /** When the next refresh is due, and when it counts as missed. */
  dueAt: number;
  overdueAt: number;
  /** For weather that is passed on: when its publisher should have replaced it. */
  renewalDueAt?: number;
}

/** A value for every pixel, estimated from points. */
export interface EstimateResult {
  kind: 'estimate';
  latest?: { points: Points; forecast: Forecast; hasAllHeights: boolean };
}

/**
 * When grids fail, point queries need about five minutes to cover the whole map again. So they start this long before
 * a grid is overdue, and the grid stays on show meanwhile.
 */
export const HAND_OVER = 5 * MINUTE;

/** A value for every pixel, from a weather model. */
export interface GridResult extends FromService {
  kind: 'grid';
  latest?: { grid: Grid; overdueAt: number };
  /** A download so far, which goes on only while it agrees with the points. */
  candidate?: Grid;
  /** Whether a download would reach the time that is wanted. */
  isInReach: boolean;
  bytesToday: number;
  bytesPerDay: number;
}

/** Rain in steps of minutes, which lies over the hourly weather. */
export interface RainResult extends FromService {
  kind: 'rain';
  credit: Credit;
  latest?: Omit<FineRain, 'hourly'>;
}

export interface HeightsResult {
  kind: 'heights';
  /** The map with every height that is known. */
  region: Region;
  isComplete: boolean;
  credits: Credit[];
}

/** One service's official alerts. A map across a border has two. */
export interface AlertsResult extends FromService {
  kind: 'alerts';
  latest?: {
    list: Alert[];
    /** In milliseconds, on a clock that never jumps. */
    age: number;
    /** Why the list may lack an alert, and whether that could be one at home. */
    gap?: FetchError;
    isCompleteAtHome: boolean;
  };
  /** Why the last poll gave no list. */
  outage?: FetchError;
  /** Home, if it is on this map and may be in this service's care. */
  home?: Position;
  /** How the ids start of the alerts that the service issues itself. */
  ownIdPrefix?: string;
  simulated?: boolean;
}

/** What adds to the weather, and whose loss costs none of it. It is shown until `lapsesAt`, unless it is renewed. */
interface Extra<Kind, Content> extends FromService {
  kind: Kind;
  latest?: { content: Content; lapsesAt: number };
}

export interface FieldsResult extends Extra<'fields', MoreFields> {
  /** From a source that asks nobody: what is wrong, unless the weather has brought the fields itself. */
  faultIfMissing?: FetchError;
}

export type ExtraResult = Extra<'home', HomeForecast> | FieldsResult;

/** What the sources should do next. */
export interface Wishes {
  /** The map with every height that is known. */
  region: Region;
  hasAllHeights: boolean;
  /** Which sources of points to ask. */
  roles: Role[];
  /** A grid makes the map, so a handful of points will do. */
  wantsFewPoints: boolean;
  /** The points to fill the map from, unless a grid makes it. */
  estimateFrom?: Points;
  wantsGrid: boolean;
  /** The grids that the points have shown to be wrong, and why. */
  rejected: Map<Grid, FetchError>;
  wantsHeights: boolean;
  /** Whether there is weather on show, for other things to add to. */
  hasWeather: boolean;
  /** Whether anybody can see the map. What is soon out of date is not worth fetching for nobody. */
  isWatched: boolean;
}
