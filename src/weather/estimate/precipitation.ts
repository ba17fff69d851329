import type { Sites } from './sites.ts';

/** Rain is estimated as the root of its rate plus this, so that one downpour does not wet all its surroundings. */
const OFFSET = 0.1;
const ROOT_OFFSET = Math.sqrt(OFFSET);

/** Zero when dry. */
export const toRoot = (rate: number) => Math.sqrt(Math.max(rate, 0) + OFFSET) - ROOT_OFFSET;
export const fromRoot = (root: number) => (root > 0 ? root * (root + 2 * ROOT_OFFSET) : 0);

/** Providers report tenths of a millimetre, so an estimate below half of one is dry. */
export const TRACE_ROOT = toRoot(0.05);

/** All snow at 0 °C, all rain at 2 °C. */
const usualSnowShare = (celsius: number) => (celsius < 2 ? Math.min(1 - celsius / 2, 1) : 0);

/**
 * What is estimated in place of snow: how far its share departs from the usual one for the temperature, weighted by
 * the precipitation. The snow line then follows the terrain between the samples, as temperature does.
 */
export function snowDepartures({ values, count, steps }: Sites): Float32Array {
  const { snow, precipitation, temperature } = values;
  const departures = new Float32Array(snow.length);
  for (let step = 0; step < steps; step++) {
    const snows = snowsAt(snow, step, count);
    for (let at = step * count; at < (step + 1) * count; at++) {
      const rate = precipitation[at]!;
      const share = Math.min(snow[at]! / Math.max(rate, 1e-6), 1);
      departures[at] = toRoot(rate) * (share - (snows ? usualSnowShare(temperature[at]!) : 0));
    }
  }
  return departures;
}

const snowsAt = (snow: Float32Array, step: number, count: number) =>
  snow.subarray(step * count, (step + 1) * count).some((rate) => rate > 0);

/** Turns the estimated departures in `fields.snow` into snow. An hour in which no sample has any gets none. */
export function restoreSnow(fields: Sites['values'], sites: Sites): void {
  const { snow, precipitation, temperature } = fields;
  const pixelCount = sites.atCentre.length;
  for (let step = 0; step < sites.steps; step++) {
    if (!snowsAt(sites.values.snow, step, sites.count)) continue;
    for (let at = step * pixelCount; at < (step + 1) * pixelCount; at++) {
      const rate = precipitation[at]!;
      const share = usualSnowShare(temperature[at]!) + snow[at]! / Math.max(toRoot(rate), 1e-6);
      snow[at] = Math.round(100 * rate * Math.min(Math.max(share, 0), 1)) / 100;
    }
  }
}
