// Apart from region.ts, so that the service starts without loading turf.
import { distance } from '@turf/distance';
import type { MapTown } from './landmarks/landmarks.ts';
import type { Position } from './region.ts';

/** Along the great circle. */
export const kmBetween = (a: Position, b: Position) => distance([a.lon, a.lat], [b.lon, b.lat]);

export function nearestTown(towns: MapTown[], position: Position): { town: MapTown; km: number } | undefined {
  return towns.map((town) => ({ town, km: kmBetween(town, position) })).sort((a, b) => a.km - b.km)[0];
}
