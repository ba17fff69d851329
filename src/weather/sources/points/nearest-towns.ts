import { litPixels, type Position, type Region } from '../../../region/region.ts';
import { PlaceIndex } from '../../maths/place-index.ts';
import { pixelPlaces, placesOf } from '../../maths/sphere.ts';

/** The indices of the towns that are the nearest to some lit pixel, and a mask of the pixels with none in `radiusKm`. */
export function nearestTowns(region: Region, towns: Position[], radiusKm: number): { used: number[]; lit: Uint8Array } {
  const index = new PlaceIndex(placesOf(towns));
  const places = pixelPlaces(region);
  const lit = region.lit.slice();
  const used = new Set<number>();
  for (const pixel of litPixels(region)) {
    const [town] = index.nearestWithin(places, pixel, radiusKm, 1);
    if (town === undefined) continue;
    used.add(town);
    lit[pixel] = 0;
  }
  return { used: [...used], lit };
}
