import { byId, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';

/** How far from the coast a pointer may be, in CSS pixels, and still mean it. */
const SNAP = 14;
const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The lit pixel that costs least, as its place in `map.pixels`; undefined when every cost is infinite. */
function cheapest({ pixels, region }: ShownMap, cost: (x: number, y: number) => number): number | undefined {
  let best = -1;
  let least = Number.POSITIVE_INFINITY;
  for (let n = 0; n < pixels.length; n++) {
    const price = cost(pixels[n]! % region.width, Math.floor(pixels[n]! / region.width));
    if (price >= least) continue;
    best = n;
    least = price;
  }
  return best < 0 ? undefined : best;
}

function xyOf({ pixels, region }: ShownMap, n: number): [x: number, y: number] {
  return [pixels[n]! % region.width, Math.floor(pixels[n]! / region.width)];
}

function under(map: ShownMap, board: HTMLElement, { clientX, clientY }: MouseEvent): number | undefined {
  const { left, top, width } = board.getBoundingClientRect();
  const pitch = width / map.region.width;
  return cheapest(map, (x, y) => {
    const distance = Math.hypot(left + (x + 0.5) * pitch - clientX, top + (y + 0.5) * pitch - clientY);
    return distance <= Math.max(SNAP, pitch * 0.75) ? distance : Number.POSITIVE_INFINITY;
  });
}

/** The next lit pixel in a direction, across water if need be. */
function stepped(map: ShownMap, from: number, [dx, dy]: [number, number]): number {
  const [startX, startY] = xyOf(map, from);
  const next = cheapest(map, (x, y) => {
    const along = (x - startX) * dx + (y - startY) * dy;
    const aside = (x - startX) * dy + (y - startY) * dx;
    return along > 0 ? along + 3 * Math.abs(aside) : Number.POSITIVE_INFINITY;
  });
  return next ?? from;
}

export interface PointerHost {
  /** The map, and the outlook's place in `map.pixels`. Undefined while there is nothing to read. */
  current(): { map: ShownMap; n: number } | undefined;
  onHover(): void;
  /** Undefined returns to home, or to the middle. */
  onPick(n: number | undefined): void;
}

/** Hovering reads a pixel while the pointer is there. A click, a tap or a key picks it as the place. */
export function createPointer({ current, onHover, onPick }: PointerHost) {
  const board = byId('board');
  const cursor = byId('cursor');
  let hovered: number | undefined;
  let isPressed = false;

  function hover(event: PointerEvent): void {
    const map = current()?.map;
    hovered = map && under(map, board, event);
    onHover();
  }
  board.addEventListener('pointermove', hover);
  board.addEventListener('pointerdown', (event) => {
    isPressed = event.button === 0;
    hover(event);
  });
  // A finger that scrolls the page over the map is never lifted from it, and so picks nothing.
  board.addEventListener('pointerup', () => {
    if (isPressed && hovered !== undefined) onPick(hovered);
    isPressed = false;
  });
  board.addEventListener('pointerleave', () => {
    hovered = undefined;
    isPressed = false;
    onHover();
  });
  board.addEventListener('keydown', (event) => {
    const shown = current();
    const arrow = ARROWS[event.key];
    if (!shown || event.altKey || event.metaKey || !(arrow || event.key === 'Escape')) return;
    event.preventDefault();
    const from = hovered ?? shown.n;
    hovered = undefined;
    onPick(arrow && stepped(shown.map, from, arrow));
  });

  return {
    /** A place in `map.pixels`. */
    hovered: () => hovered,
    forget() {
      hovered = undefined;
      cursor.hidden = true;
    },
    showCursor(map: ShownMap, n: number, label: string) {
      const [x, y] = xyOf(map, n);
      const across = (x + 0.5) / map.region.width;
      for (const [name, value] of Object.entries({ x, y, across })) cursor.style.setProperty(`--${name}`, `${value}`);
      cursor.hidden = false;
      setText('cursor-value', label);
    },
  };
}
