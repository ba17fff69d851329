import type { Region } from '../../region/region.ts';
import type { Corner } from '../look.ts';
import type { Size } from './figure.ts';
import { type Box, type Spot, spotFinder } from './space.ts';

/** What can stand beside the map. */
export type Item = 'demo' | 'home' | 'clock' | 'hour' | 'legend' | 'warning';

export type Layout = Partial<Record<Item, Spot>>;

/** The sizes of the forms of each item that is wanted. */
export type Wanted = Partial<Record<Item, Size[]>>;

/** In the order of placing: the share of the map that each item may hide before it steps aside. */
const MAY_HIDE: Record<Item, number> = { demo: 1, clock: 1, home: 0.14, hour: 0.2, legend: 0.14, warning: 1 };

/**
 * Makes the function that gives each item its place. Room is kept for a legend of the `usual` sizes while the others
 * are placed, so that they stay where they are when the layer changes.
 */
export function layoutPlanner(region: Region, usual: Size[] | undefined, corner: Corner | undefined) {
  const find = spotFinder(region);
  const legendWish = { corner, mayHide: corner ? 1 : MAY_HIDE.legend };
  const like = usual && find({ ...legendWish, forms: usual, taken: [] });

  function place(item: Item, forms: Size[], taken: Box[]): Spot | undefined {
    if (item === 'legend') return find({ ...legendWish, forms, taken, like: corner ? undefined : like });
    const wish = { forms, taken, mayHide: MAY_HIDE[item] };
    return (like && find({ ...wish, taken: [...taken, like] })) ?? find(wish);
  }

  return (wanted: Wanted): Layout => {
    const layout: Layout = {};
    for (const item of Object.keys(MAY_HIDE) as Item[]) {
      const spot = wanted[item] && place(item, wanted[item], Object.values(layout));
      if (spot) layout[item] = spot;
    }
    return layout;
  };
}
