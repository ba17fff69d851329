// From what the test pattern looks like on the LEDs, to the settings that put it right.

import type { Size } from '../region/panel-size.ts';
import { blackFrame, type Frame } from '../render/frame.ts';
import { arrange, gridLayout } from './led/layout.ts';
import type { PlacementSettings } from './settings/led-keys.ts';

/** A turn and a mirroring. They apply as in the settings: flips first. */
export type Orientation = Pick<PlacementSettings, 'rotate' | 'flipX' | 'flipY'>;

const TURNS = [0, 90, 180, 270] as const;

/** Each of the eight ways in which a picture can lie, in the fewest settings. */
export const ORIENTATIONS: Orientation[] = [
  ...TURNS.map((rotate) => ({ rotate, flipX: false, flipY: false })),
  { rotate: 0, flipX: true, flipY: false },
  { rotate: 0, flipX: false, flipY: true },
  { rotate: 90, flipX: true, flipY: false },
  { rotate: 90, flipX: false, flipY: true },
];

/** Where a direction in the picture points afterwards. */
function orient([x, y]: [number, number], { rotate, flipX, flipY }: Orientation): [number, number] {
  let point: [number, number] = [flipX ? -x : x, flipY ? -y : y];
  for (let turned = 0; turned < rotate; turned += 90) point = [-point[1], point[0]];
  return point;
}

/** The orientation under which LEDs show the picture upright, if under `current` they show it as `seen`. */
export function mendOrientation(current: Orientation, seen: Orientation): Orientation {
  // No two orientations send this direction to the same place.
  const probe: [number, number] = [1, 2];
  const wanted = String(orient(probe, current));
  return ORIENTATIONS.find((mended) => String(orient(orient(probe, seen), mended)) === wanted)!;
}

/** The LEDs' own colour order, if under `current` the red, green and blue bars show in the colours of `seen`. */
export function mendColourOrder(current: string, seen: string): string {
  return Array.from(current, (colour) => seen['RGB'.indexOf(colour)]).join('');
}

/** What a frame looks like on LEDs that hang, or are wired, in some other way than the settings say. */
export function seenAs(frame: Frame, fault: Partial<Orientation> & { serpentine?: boolean; colours?: string }): Frame {
  const placement = { ...ORIENTATIONS[0]!, ...fault };
  const layout = gridLayout(placement, { size: frame, regionName: '' }, { name: '' });
  const { colours = 'RGB' } = fault;
  const order = Array.from('RGB', (shown) => 'RGB'[colours.indexOf(shown)]).join('');
  const { width, height } = layout;
  return { width, height, rgb: arrange(layout, frame.rgb, blackFrame(width, height).rgb, order) };
}

/** The size of a device along its own rows, from the size of the picture that it shows. */
export const deviceSize = ({ width, height }: Size, { rotate }: Orientation): Size =>
  rotate % 180 === 0 ? { width, height } : { width: height, height: width };
