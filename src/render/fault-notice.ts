// Tells whoever looks at the wall that something needs mending, without taking the weather from them.
import { MINUTE, SECOND } from '../base/clock.ts';
import type { PanelWords } from '../outlook/words/words.ts';
import { drawBanner, timeToScroll } from './banner.ts';
import { colourAt, type Frame } from './frame.ts';
import { isRoomy } from './overlay/figure.ts';
import { QUIET_AMBER } from './overlay/words.ts';

/** Magenta, which no other mark has. */
const MARK = [255, 0, 255];
const CORNERS = [false, true].flatMap((isRight) => [false, true].map((isBottom) => [isRight, isBottom]));
const REPEAT = 5 * MINUTE;
const TIME_TO_READ = 5 * SECOND;

export type FaultSubject = 'settings' | 'map';

/** A bracket in each corner, edged with black so that it shows on any colour. A small panel has a dot. */
function markCorners(frame: Frame): void {
  const { width, height, rgb } = frame;
  const rows = isRoomy(frame) ? ['###.', '#...', '#.', '..'] : ['#'];
  for (const [isRight, isBottom] of CORNERS) {
    const dots = rows.flatMap((row, down) =>
      [...row].map((dot, across) => {
        const x = isRight ? width - 1 - across : across;
        const y = isBottom ? height - 1 - down : down;
        return { at: 3 * (y * width + x), colour: dot === '#' ? MARK : [0, 0, 0] };
      }),
    );
    // The signs for old or simulated weather matter more.
    if (dots.some(({ at }) => colourAt(rgb, at) === QUIET_AMBER)) continue;
    for (const { at, colour } of dots) rgb.set(colour, at);
  }
}

/**
 * Marks the corners for as long as a fault lasts, and says what to mend for a few seconds in every five minutes.
 * `age` is the time since the fault began. Gives the milliseconds for which the picture holds.
 */
export function drawFaultNotice(frame: Frame, subject: FaultSubject, age: number, say: PanelWords): number {
  const words = say.banners[subject];
  const phase = age % REPEAT;
  const wordsLeft = (timeToScroll(frame, words) ?? TIME_TO_READ) - phase;
  const holds = wordsLeft > 0 ? Math.min(drawBanner(frame, words, phase), wordsLeft) : REPEAT - phase;
  markCorners(frame);
  return holds;
}

/** The whole picture while no map can be read. Gives the milliseconds for which it holds. */
export function drawNoMap(frame: Frame, time: number, say: PanelWords): number {
  frame.rgb.fill(0);
  const holds = drawBanner(frame, say.banners.noMap, time);
  markCorners(frame);
  return holds;
}
