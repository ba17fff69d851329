import type { Position } from '../region/region.ts';

/**
 * What providers report, in one set of units: °C, mm/h, mm/h, m/s, degrees from, %, % and hPa.
 * `snow` is the part of `precipitation` that falls as snow, as water.
 */
export const QUANTITIES = [
  'temperature',
  'precipitation',
  'snow',
  'windSpeed',
  'windDirection',
  'cloudCover',
  'humidity',
  'pressure',
] as const;

export type Quantity = (typeof QUANTITIES)[number];

export interface SamplePoint extends Position {
  /** The terrain height in metres that the values apply to, when it is known. */
  elevation?: number;
}

/** Weather at points, over one or more times. */
export interface Samples {
  points: SamplePoint[];
  /**
   * Milliseconds since 1970, rising. One entry for a provider without series. In a series, precipitation and snow
   * are the mean rate over the step that ends at the time; all else is an instant.
   */
  times: number[];
  /** The value at `[step * points.length + point]`; NaN where it is unknown. */
  values: Record<Quantity, Float32Array>;
}

/** Samples with every value unknown, for a provider to fill in. */
export function emptySamples(points: SamplePoint[], times: number[]): Samples {
  const values = {} as Samples['values'];
  for (const quantity of QUANTITIES) values[quantity] = new Float32Array(points.length * times.length).fill(Number.NaN);
  return { points, times, values };
}
