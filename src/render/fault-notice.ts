// Tells whoever looks at the wall that something needs mending, without taking the weather from them.
import { MINUTE, SECOND } from '../base/clock.ts';
import { drawBanner, timeToScroll } from './banner.ts';
import type { Frame } from './frame.ts';
import { isRoomy } from './overlay/figure.ts';

const WORDS = { settings: ['FIX ', 'SETTINGS'], map: ['FIX ', 'MAP'] };
const NO_MAP = ['NO ', 'MAP'];
/** Magenta, which no other mark has. */
const MARK = [255, 0, 255];
const REPEAT = 5 * MINUTE;
const TIME_TO_READ = 5 * SECOND;

export type FaultSubject = keyof typeof WORDS;

/** A bracket in each corner, edged with black so that it shows on any colour. A small panel has a dot. */
function markCorners(frame: Frame): void {
  const { width, height, rgb } = frame;
  const rows = isRoomy(frame) ? ['###.', '#...', '#.', '..'] : ['#'];
  for (const [down, row] of rows.entries()) {
    for (const [across, dot] of [...row].entries()) {
      for (const y of [down, height - 1 - down]) {
        for (const x of [across, width - 1 - across]) rgb.set(dot === '#' ? MARK : [0, 0, 0], 3 * (y * width + x));
      }
    }
  }
}

/**
 * Marks the corners for as long as a fault lasts, and says what to mend for a few seconds in every five minutes.
 * `age` is the time since the fault began. Gives the milliseconds for which the picture holds.
 */
export function drawFaultNotice(frame: Frame, subject: FaultSubject, age: number): number {
  const phase = age % REPEAT;
  const wordsLeft = (timeToScroll(frame, WORDS[subject]) ?? TIME_TO_READ) - phase;
  const holds = wordsLeft > 0 ? Math.min(drawBanner(frame, WORDS[subject], phase), wordsLeft) : REPEAT - phase;
  markCorners(frame);
  return holds;
}

/** The whole picture while no map can be read. Gives the milliseconds for which it holds. */
export function drawNoMap(frame: Frame, time: number): number {
  frame.rgb.fill(0);
  const holds = drawBanner(frame, NO_MAP, time);
  markCorners(frame);
  return holds;
}
