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
  const placeLegend = (forms: Size[], taken: Box[]) =>
    find({ forms, taken, corner, mayHide: corner ? 1 : MAY_HIDE.legend });
  let kept: Box[] | undefined;

  return (wanted: Wanted): Layout => {
    const layout: Layout = {};
    for (const [item, mayHide] of Object.entries(MAY_HIDE) as [Item, number][]) {
      const forms = wanted[item];
      if (!forms) continue;
      const taken = Object.values(layout);
      let spot: Spot | undefined;
      if (item === 'legend') spot = placeLegend(forms, taken);
      else {
        kept ??= [usual && placeLegend(usual, [])].filter((box) => box !== undefined);
        spot = find({ forms, mayHide, taken: [...taken, ...kept] }) ?? find({ forms, mayHide, taken });
      }
      if (spot) layout[item] = spot;
    }
    return layout;
  };
}
