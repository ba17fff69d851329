import { litPixels, type Position, type Region } from '../../region/region.ts';
import type { SamplePoint } from '../samples.ts';
import { placesOf, squaredKm } from './sphere.ts';

export interface ChooseOptions {
  /** Places that have values already. */
  covered?: Position[];
  /** Counts refreshes. */
  round?: number;
}

/** Up to `count` lit pixel centres, ordered so that every prefix is well spread. */
export async function choosePoints(region: Region, count: number, options: ChooseOptions = {}): Promise<SamplePoint[]> {
  const pixels = Array.from(litPixels(region), (pixel): SamplePoint => {
    const elevation = region.elevation[pixel]!;
    return { lat: region.lat[pixel]!, lon: region.lon[pixel]!, ...(!Number.isNaN(elevation) && { elevation }) };
  });
  const [places, covered] = [placesOf(pixels), placesOf(options.covered ?? [])];
  const gaps = new Float64Array(pixels.length).fill(Number.POSITIVE_INFINITY);
  const cover = (from: Float64Array, index: number) => {
    for (let n = 0; n < gaps.length; n++) gaps[n] = Math.min(gaps[n]!, squaredKm(places, n, from, index));
  };
  for (let index = 0; index < covered.length / 3; index++) cover(covered, index);
  const chosen: SamplePoint[] = [];
  while (chosen.length < Math.min(count, pixels.length)) {
    const farthest = gaps.reduce((best, gap, n) => (gap > gaps[best]! ? n : best), 0);
    chosen.push(pixels[farthest]!);
    cover(places, farthest);
    gaps[farthest] = -1;
  }
  return chosen;
}
