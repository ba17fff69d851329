import type { Attribution } from './forecast.ts';

/** The days ahead at home. */
export interface HomeForecast {
  /** Rising, an hour or a few apart. */
  times: number[];
  source: Attribution;
}
