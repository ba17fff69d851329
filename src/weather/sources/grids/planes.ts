import type { Region } from '../../../region/region.ts';
import { RAIN_FIELDS } from '../../model/forecast.ts';
import type { Field } from '../../model/quantities.ts';

/** The pixels to fill. */
export interface Target {
  /** With the heights that temperature is to follow. */
  region: Region;
  /** The lit pixels, and after them the unlit ones if rain is shown there. */
  pixels: Uint32Array;
  litCount: number;
}

/** Each field at one time: a value for each lit pixel, or for every pixel of the target if it is rain or snow. */
export type Planes = Partial<Record<Field, Float32Array>>;

export const planeLength = ({ pixels, litCount }: Target, field: Field) =>
  RAIN_FIELDS.some((each) => each === field) ? pixels.length : litCount;

export function countGaps(plane: Float32Array, length = plane.length): number {
  let gaps = 0;
  for (let n = 0; n < length; n++) if (Number.isNaN(plane[n])) gaps++;
  return gaps;
}
