import { clamp } from '../../base/numbers.ts';
import type { Scene } from '../scene.ts';
import { eased } from './moment.ts';

/** A stretch of the time after a change of layer, in milliseconds. It ends by fading out. */
export interface Phase {
  start: number;
  end: number;
}

const FADE = 400;

export const OLD_LAYER: Phase = { start: 0, end: FADE };
export const NAME: Phase = { start: 0, end: 1500 };
/** The turns of the minimum and the maximum, on a panel that has no room to keep them on show. */
export const LOW: Phase = { start: NAME.end, end: 3000 };
export const HIGH: Phase = { start: LOW.end, end: 4500 };
export const BOTH: Phase = { start: LOW.start, end: HIGH.end };

/** A switch that seems to lie ahead, because the clock was set back, is over. */
const sinceSwitch = ({ time, switched }: Scene) =>
  switched && time >= switched.at ? time - switched.at : Number.POSITIVE_INFINITY;

export const isOver = ({ end }: Phase, scene: Scene) => sinceSwitch(scene) >= end;

/** How much of a phase shows, 0 to 1. */
export function opacityOf({ start, end }: Phase, scene: Scene): number {
  const elapsed = sinceSwitch(scene);
  return elapsed < start ? 0 : eased(clamp((end - elapsed) / FADE));
}

/** Milliseconds until the opacity of a phase next changes: 0 while it fades, and infinite once it is over. */
export function untilChange(phase: Phase, scene: Scene): number {
  if (isOver(phase, scene)) return Number.POSITIVE_INFINITY;
  const elapsed = sinceSwitch(scene);
  return elapsed < phase.start ? phase.start - elapsed : Math.max(phase.end - FADE - elapsed, 0);
}
