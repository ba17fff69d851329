import { outlookPlace } from '../../../outlook/outlook.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import { homePixel } from '../../../region/home-pixel.ts';
import type { Position } from '../../../region/region.ts';
import type { ShownMap } from '../shown-map.ts';
import { positionWords } from '../words.ts';
import { townWords } from './towns.ts';

/** The place that the outlook is for. */
export interface ShownPlace {
  /** Its number among the lit pixels. */
  n: number;
  kind: 'picked' | 'home' | 'middle';
  /** A place was asked for that this map does not show. */
  isPickOffMap: boolean;
}

export function placeOn({ region, look }: ShownMap, picked: Position | undefined): ShownPlace {
  const pixel = picked && homePixel(region, picked);
  if (pixel) return { n: pixel.n, kind: 'picked', isPickOffMap: false };
  const { n, isHome } = outlookPlace(region, look.home);
  return { n, kind: isHome ? 'home' : 'middle', isPickOffMap: picked !== undefined };
}

export function positionAt({ region, pixels }: ShownMap, n: number): Position {
  return { lat: region.lat[pixels[n]!]!, lon: region.lon[pixels[n]!]! };
}

export function placeWords(map: ShownMap, { n, kind }: ShownPlace): string {
  const { card } = wordsIn(map.look.language);
  if (kind === 'home') return card.home;
  const town = townWords(map, map.pixels[n]!);
  const { lat, lon } = positionAt(map, n);
  return town ?? (kind === 'middle' ? card.middle : positionWords(lat, lon));
}
