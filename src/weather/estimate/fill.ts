import { litPixels, type Region } from '../../region/region.ts';
import { FIELDS, type Forecast } from '../forecast.ts';
import type { Samples } from '../samples.ts';
import { placesOf, RADIANS, squaredKm } from './sphere.ts';

export interface FillOptions {
  /** The series of earlier refreshes, newest first. */
  earlier?: Samples[];
  signal?: AbortSignal;
}

/** A value for every lit pixel at each of `samples.times`. */
export async function fillFields(
  region: Region,
  samples: Samples,
  options: FillOptions = {},
): Promise<Forecast['fields']> {
  const { points, times, values } = samples;
  const pixels = Array.from(litPixels(region), (pixel) => ({ lat: region.lat[pixel]!, lon: region.lon[pixel]! }));
  const [targets, sources] = [placesOf(pixels), placesOf(points)];
  const known = {
    ...values,
    windEast: values.windDirection.map((degrees) => -Math.sin(degrees * RADIANS)),
    windNorth: values.windDirection.map((degrees) => -Math.cos(degrees * RADIANS)),
  };
  const entries = FIELDS.map((field) => [field, new Float32Array(pixels.length * times.length)]);
  const fields = Object.fromEntries(entries) as Forecast['fields'];
  for (let n = 0; n < pixels.length; n++) {
    if (n % 64 === 63) await new Promise(setImmediate);
    options.signal?.throwIfAborted();
    const weights = points.map((_, point) => 1 / (squaredKm(targets, n, sources, point) + 1e-8) ** 2);
    const nearest = [...weights.keys()].sort((a, b) => weights[b]! - weights[a]!).slice(0, 8);
    for (const field of FIELDS) {
      for (let step = 0; step < times.length; step++) {
        let [sum, total] = [0, 0];
        for (const point of nearest) {
          const value = known[field][step * points.length + point]!;
          if (Number.isNaN(value)) continue;
          sum += value * weights[point]!;
          total += weights[point]!;
        }
        fields[field][step * pixels.length + n] = sum / total;
      }
    }
  }
  return fields;
}
