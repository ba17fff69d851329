import { clamp } from '../colour/ramp.ts';
import type { Scene } from '../scene.ts';
import { eased } from './moment.ts';

/** A stretch of the time after a change of layer, in milliseconds. It ends by fading out. */
interface Phase {
  start: number;
  end: number;
}

const FADE = 400;

export const OLD_LAYER: Phase = { start: 0, end: FADE };
export const NAME: Phase = { start: 0, end: 1500 };
/** The legend's turn, on a panel that has no room to keep it. */
export const BRIEF_LEGEND: Phase = { start: NAME.end, end: 4000 };

const sinceSwitch = ({ time, switched }: Scene) => (switched ? time - switched.at : Number.POSITIVE_INFINITY);

/** How much of a phase shows, 0 to 1. */
export function opacityOf({ start, end }: Phase, scene: Scene): number {
  const elapsed = sinceSwitch(scene);
  return elapsed < start ? 0 : eased(clamp((end - elapsed) / FADE));
}

/** Milliseconds until the opacity of a phase next changes: 0 while it fades, and infinite once it is over. */
export function untilChange({ start, end }: Phase, scene: Scene): number {
  const elapsed = sinceSwitch(scene);
  if (elapsed >= end) return Number.POSITIVE_INFINITY;
  return elapsed < start ? start - elapsed : Math.max(end - FADE - elapsed, 0);
}
