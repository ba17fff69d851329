import { countLit, type Region } from '../../region/region.ts';
import type { Corner } from '../look.ts';
import type { Size } from './figure.ts';
import { type Rectangle, type Room, SMALL_SHARE, type Spot, type SpotRequest, spotFinder } from './space.ts';

/** At rest, text hides at most this share of the map. */
export const TEXT_SHARE = 0.1;

/** What can stand beside the map, in the order of placing. */
const ITEMS = ['readout', 'clock', 'notice', 'legend', 'demo', 'hour', 'loopDemo', 'fault'] as const;
export type Item = (typeof ITEMS)[number];

/** The items that never show together, and so may share a place. */
const ALTERNATIVES: Partial<Record<Item, Item[]>> = {
  hour: ['clock', 'demo'],
  loopDemo: ['clock', 'demo'],
  fault: ['demo', 'loopDemo'],
};
/** A form of last resort is taken rather than hide more of the map than this. */
const LARGE_SHARE = 0.13;
/** A legend that would bite more than this out of an outline waits for a change of layer. */
const LEGEND_ON_LAND = 0.03;

export interface Layout {
  spots: Partial<Record<Item, Spot>>;
  /** Places one layer's legend, near the usual place if it can. Undefined if there is no room for it. */
  placeLegend(forms: Size[]): Spot | undefined;
}

export interface LayoutRequest {
  /** The sizes of the forms of each item that the look can ever show. */
  wanted: Partial<Record<Item, Room[]>>;
  /** Where the user wants the legend, or on a panel with none, the readout. */
  corner: Corner | undefined;
  home: Rectangle | undefined;
  /** The most pixels that a notice's words usually hide. */
  noticeWordsArea: number;
}

/** Gives every item a place of its own, once, so that nothing moves when a mark appears or the layer changes. */
export function layoutOf(region: Region, { wanted, corner, home, noticeWordsArea }: LayoutRequest): Layout {
  const find = spotFinder(region);
  const land = countLit(region);
  const spots: Layout['spots'] = {};
  const spotsBut = (...items: Item[]) => [
    ...ITEMS.flatMap((item) => (items.includes(item) ? [] : (spots[item] ?? []))),
    ...(home ? [home] : []),
  ];

  /** The legend gets what the other text leaves. */
  function legendRequest(forms: Size[]): SpotRequest {
    const { readout, clock, notice } = spots;
    const hidden = (readout?.hidden ?? 0) + (clock?.hidden ?? 0) + Math.min(notice?.hidden ?? 0, noticeWordsArea);
    const mayHide = Math.min(TEXT_SHARE - hidden / land, land < region.lit.length ? LEGEND_ON_LAND : 1);
    return { forms, corner, mayHide: corner ? 1 : mayHide, taken: spotsBut('legend') };
  }

  function place(item: Item, forms: Room[]): Spot | undefined {
    if (item === 'legend') return find(legendRequest(forms));
    const request = { forms, mayHide: 1, corner: item === 'readout' && !wanted.legend ? corner : undefined };
    const taken = spotsBut(...(ALTERNATIVES[item] ?? []));
    return (
      find({ ...request, forms: forms.filter((form) => !form.isLastResort), mayHide: LARGE_SHARE, taken }) ??
      find({ ...request, taken }) ??
      // A mark must show even on a full panel, so it then lies over whatever matters least.
      find({ ...request, taken: [spots.readout ?? [], spots.notice ?? []].flat() }) ??
      find({ ...request, taken: [] })
    );
  }

  for (const item of corner ? new Set(['legend', ...ITEMS] as const) : ITEMS) {
    const forms = wanted[item];
    if (forms) spots[item] = place(item, forms);
  }
  return {
    spots,
    placeLegend(forms) {
      if (!spots.legend) return undefined;
      const request = legendRequest(forms);
      return (
        find({ ...request, like: spots.legend, mayHide: corner ? 1 : Math.min(request.mayHide, SMALL_SHARE) }) ??
        find(request)
      );
    },
  };
}
