import type { Region } from '../../region/region.ts';
import type { Corner } from '../look.ts';
import { isRoomy, isSmall, type Point, type Size } from './figure.ts';

export type Rectangle = Point & Size;

/** Where a figure goes, and which of its forms. */
export interface Spot extends Rectangle {
  form: number;
  /** The number of lit pixels that it hides. */
  hidden: number;
}

/** The room that a form of a figure may need. */
export interface Room extends Size {
  /** Most of the time it takes only this much, from the left. */
  usualWidth?: number;
  /** It says less than the others, and is used only where they would hide much of the map. */
  isLastResort?: boolean;
}

export interface SpotRequest {
  /** The sizes of the figure's forms, the best first. */
  forms: Room[];
  /** The greatest share of the map that it may hide. */
  mayHide: number;
  /** What is in the way. */
  taken: Rectangle[];
  corner?: Corner;
  /** A spot to keep to, with no richer form than it has, so that the eye finds the figure in one place. */
  like?: Spot;
}

/** A share of the map that is hardly missed. */
export const SMALL_SHARE = 0.018;
/** Shares of the map that a figure may hide. Every form is tried within one share before any within the next. */
const TIERS = [0.003, SMALL_SHARE, 0.05, 0.11, 1];
/** A map with less sea than this has no gaps worth shrinking for. */
const LEAST_SEA = 0.1;
/** To spare one lit pixel, a figure moves this many pixels from its corner. */
const HIDDEN_COST = 32;

/** Whether figures keep off the last row, for the timeline and the progress line. */
export const sparesLastRow = ({ height }: Size) => height >= 16;

/** Counts the lit pixels in a box and a margin around it, in constant time, with a summed-area table. */
export function landCounter({ width, height, lit }: Region): (box: Rectangle, margin: number) => number {
  const stride = width + 1;
  const sums = new Uint32Array(stride * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, inRow = 0; x < width; x++) {
      inRow += lit[y * width + x]!;
      sums[(y + 1) * stride + x + 1] = sums[y * stride + x + 1]! + inRow;
    }
  }
  return (box, margin) => {
    const left = Math.max(box.x - margin, 0);
    const right = Math.min(box.x + box.width + margin, width);
    const top = Math.max(box.y - margin, 0) * stride;
    const bottom = Math.min(box.y + box.height + margin, height) * stride;
    return sums[bottom + right]! - sums[bottom + left]! - sums[top + right]! + sums[top + left]!;
  };
}

export function overlaps(a: Rectangle, b: Rectangle, gap: number): boolean {
  return (
    a.x < b.x + b.width + gap && b.x < a.x + a.width + gap && a.y < b.y + b.height + gap && b.y < a.y + a.height + gap
  );
}

/** Makes the function that finds the emptiest place for a figure on a map; it gives undefined when there is none. */
export function spotFinder(region: Region): (request: SpotRequest) => Spot | undefined {
  const { width, height } = region;
  const landIn = landCounter(region);
  const land = landIn({ x: 0, y: 0, width, height }, 0);
  const hasSea = land < (1 - LEAST_SEA) * width * height;
  // Over the map, a margin would hide another row and column of it.
  const inset = isRoomy(region) && hasSea ? 1 + (Math.min(width, height) >> 7) : 0;
  const gap = isRoomy(region) ? (isSmall(region) ? 2 : 3) : 1;

  /** The best place for one size: off the land, clear of the coast, and near a corner, in that order. */
  function bestPlace(size: Room, { taken, corner, like }: SpotRequest): Omit<Spot, 'form'> | undefined {
    const lastX = width - size.width;
    const lastY = height - size.height - (sparesLastRow(region) ? 2 : 0);
    const box = { x: 0, y: 0, width: size.width, height: size.height };
    const usual = { ...box, width: size.usualWidth ?? size.width };
    const blocks = (other: Rectangle) => overlaps(box, other, gap);
    const avoidsLand = hasSea && !corner;
    let best: Omit<Spot, 'form'> | undefined;
    let least = Number.POSITIVE_INFINITY;
    for (box.y = 0; box.y <= lastY; box.y++) {
      const isLow = corner ? corner.startsWith('bottom') : box.y * 2 > lastY;
      const offY = isLow ? lastY - box.y : Math.abs(box.y - inset);
      // No part of the cost is negative, so a place is given up as soon as some parts reach the least so far.
      for (box.x = 0; box.x <= lastX && offY < least; box.x++) {
        const isRight = corner ? corner.endsWith('right') : box.x * 2 > lastX;
        const offX = Math.abs((isRight ? lastX - box.x : box.x) - inset);
        if (offX + offY >= least || (like && !overlaps(box, like, 0))) continue;
        usual.x = box.x;
        usual.y = box.y;
        const hidden = landIn(usual, 1);
        if (avoidsLand && hidden * HIDDEN_COST >= least) continue;
        const clutter = avoidsLand ? hidden * HIDDEN_COST + landIn(box, 1) * 8 + landIn(box, 4) / 6 : 0;
        const cost = clutter + offX + offY + Math.min(offX, offY) * 2;
        if (cost >= least || taken.some(blocks)) continue;
        best = { ...box, hidden };
        least = cost;
      }
    }
    return best;
  }

  return (request) => {
    const places = new Map<Size, ReturnType<typeof bestPlace>>();
    for (const tier of TIERS.slice(hasSea ? 0 : 3)) {
      for (const [form, size] of request.forms.entries()) {
        if (form < (request.like?.form ?? 0)) continue;
        if (!places.has(size)) places.set(size, bestPlace(size, request));
        const place = places.get(size);
        if (place && place.hidden <= Math.min(tier, request.mayHide) * land) return { ...place, form };
      }
    }
    return undefined;
  };
}

/** Where a figure starts in a spot that is larger than it: against the nearer edges of the panel. */
export function settle(figure: Size, spot: Rectangle, panel: Size): Point {
  const isRight = spot.x * 2 + spot.width > panel.width;
  const isLow = spot.y * 2 + spot.height > panel.height;
  return {
    x: spot.x + (isRight ? spot.width - figure.width : 0),
    y: spot.y + (isLow ? spot.height - figure.height : 0),
  };
}
