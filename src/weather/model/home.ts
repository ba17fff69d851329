import type { Position } from '../../region/region.ts';
import type { Attribution } from './forecast.ts';
import type { PrecipitationKind } from './precipitation.ts';

/** An hour or a few at home, in the units of quantities.ts. A number is NaN where it is unknown. */
export interface HomeStep {
  from: number;
  until: number;
  /** These four are for the moment `until`. */
  temperature: number;
  feelsLike: number;
  cloudCover: number;
  windSpeed: number;
  /** The rest is for the whole step. */
  precipitation: number;
  /** Cross-checked; none when nothing falls. */
  kind?: PrecipitationKind;
  hasThunder: boolean;
  hasFog: boolean;
}

/** The week at home. It is private: no site may hold any of it. */
export interface HomeForecast {
  position: Position;
  /** In order, and from before the last midnight where the provider tells of the past. */
  steps: HomeStep[];
  source: Attribution;
}
