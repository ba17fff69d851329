import { litPixels, type Position, type Region } from '../../../region/region.ts';
import { PlaceIndex } from '../../maths/place-index.ts';
import { placesOf, setPlace } from '../../maths/sphere.ts';

/** The indices of the towns that are the nearest to some lit pixel, and a mask of the pixels with none in `radiusKm`. */
export function nearestTowns(region: Region, towns: Position[], radiusKm: number): { used: number[]; lit: Uint8Array } {
  const index = new PlaceIndex(placesOf(towns));
  const place = new Float64Array(3);
  const lit = region.lit.slice();
  const used = new Set<number>();
  for (const pixel of litPixels(region)) {
    setPlace(place, 0, region.lat[pixel]!, region.lon[pixel]!);
    const [town] = index.nearestWithin(place, 0, radiusKm, 1);
    if (town === undefined) continue;
    used.add(town);
    lit[pixel] = 0;
  }
  return { used: [...used], lit };
}
