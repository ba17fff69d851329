import { clamp, lerp } from '../../base/numbers.ts';
import type { AirBand } from '../../weather/model/air.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import { fromUnit, type Unit } from '../../weather/model/units.ts';
import type { Layer, Palette, Range } from '../layers.ts';
import type { ScaleLook } from '../look.ts';
import { edgesOf } from './bands.ts';
import { type Colour, parseColour } from './colour.ts';
import { type AutomaticRange, automaticRange } from './extent.ts';
import { type Ramp, schemeRamp, stopsRamp, trimmedScheme } from './ramp.ts';

export type Vision = 'colour' | 'colour-blind' | 'monochrome';

export interface ScaleRequest {
  layer: Layer;
  custom: ScaleLook;
  unit: Unit;
  vision: Vision;
  forecast: Forecast | null;
}

/** A layer's smooth colours, by stored value. */
export interface Gradient {
  range: Range;
  /** How far along the range a value lies, 0 to 1. */
  share(value: number): number;
  /** The same, but as bands divide the range: an automatic scale has more of them among the values of now. */
  bandShare(value: number): number;
  colour(value: number): Colour;
  snow?(value: number): Colour;
  /** The value at which the colours jump, if they do. */
  edge?: number;
}

/** The least share of the colours that goes to the values on the map now. */
const FOCUS_SHARE = 0.7;
/** The rate, in multiples of a trace, around which a logarithmic scale turns linear. */
const KNEE = 9;
const MONOCHROME = stopsRamp([0x484848, 0xffffff]);

/** The line through the points (`from[i]`, `to[i]`), level beyond its ends. */
function polyline(from: number[], to: number[]): (value: number) => number {
  return (value) => {
    const after = from.findIndex((point) => point > value);
    if (after <= 0) return after < 0 ? to.at(-1)! : to[0]!;
    return lerp(to[after - 1]!, to[after]!, (value - from[after - 1]!) / (from[after]! - from[after - 1]!));
  };
}

function evenShare([min, max]: Range, { trace }: Layer): Gradient['share'] {
  const warp = (value: number) => (trace ? Math.log1p(Math.max(value - min, 0) / (KNEE * trace)) : value - min);
  return (value) => clamp(warp(value) / warp(max));
}

/**
 * Stretches the focus over most of the positions, and squeezes the rest of the range into what is left. The median
 * moves towards the middle, so that a few peaks do not take half the colours, but never so far as to magnify noise.
 */
function focusedShare({ whole: [min, max], focus: [low, high], median }: AutomaticRange, leastSpan: number) {
  const rest = low - min + (max - high);
  const squeeze = Math.min(1 / (max - min), (1 - FOCUS_SHARE) / Math.max(rest, 0));
  const start = (low - min) * squeeze;
  const end = 1 - (max - high) * squeeze;
  const evened = lerp((median - low) / (high - low), 0.5, 0.6);
  const middle = clamp(evened, 1 - (high - median) / leastSpan, (median - low) / leastSpan);
  return polyline([min, low, median, high, max], [0, start, lerp(start, end, middle), end, 1]);
}

function customRamp({ scheme, stops, reverse }: ScaleLook): Ramp | undefined {
  const colours = stops?.map((stop) => parseColour(typeof stop === 'string' ? stop : stop.colour));
  const ramp = colours ? stopsRamp(colours) : scheme && schemeRamp(trimmedScheme(scheme));
  return ramp && reverse ? (position) => ramp(1 - position) : ramp;
}

/** The range, and where each value lies on the ramp. */
function positions({ layer, custom, unit, forecast }: ScaleRequest) {
  const pins = custom.stops?.flatMap((stop) => (typeof stop === 'string' ? [] : fromUnit(stop.value, unit))) ?? [];
  if (pins.length > 0) {
    const even = pins.map((_, i) => i / (pins.length - 1));
    return { range: [pins[0], pins.at(-1)] as Range, position: polyline(pins, even), automatic: false };
  }
  const chosen = Array.isArray(custom.range) ? custom.range.map((end) => fromUnit(end, unit)) : custom.range;
  const builtIn = custom.scheme || custom.stops ? undefined : layer.paletteRange;
  const fixed = (chosen ?? builtIn ?? layer.range) as Layer['range'];
  if (fixed !== 'auto') return { range: fixed, position: evenShare(fixed, layer), automatic: false };
  const found = automaticRange(layer, forecast);
  const position = layer.trace ? evenShare(found.whole, layer) : focusedShare(found, layer.leastSpan);
  return { range: found.whole, position, automatic: true };
}

const rampOf = ({ main }: Palette) => (Array.isArray(main) ? stopsRamp(main) : schemeRamp(main));

/** Each band has one colour, and an equal part of a bar. */
export function bandedGradient(bands: readonly AirBand[], layer: Layer, vision: Vision): Gradient {
  const edges = edgesOf(bands);
  const share = polyline(
    edges,
    edges.map((_, edge) => edge / bands.length),
  );
  const ramp = vision === 'monochrome' ? MONOCHROME : rampOf(layer.colourBlind);
  const colours = bands.map(({ colour }, band) => (vision === 'colour' ? colour : ramp(band / (bands.length - 1))));
  const colour = (value: number) => colours[bands.findIndex(({ upTo }) => value <= upTo)]!;
  return { range: [0, edges.at(-1)!], share, bandShare: share, colour };
}

export function gradientOf(request: ScaleRequest): Gradient {
  const { layer, custom, vision } = request;
  const { range, position, automatic } = positions(request);
  const share = evenShare(range, layer);
  const axis = { range, share, bandShare: automatic ? position : share };
  if (vision === 'monochrome') return { ...axis, colour: (value) => MONOCHROME(position(value)) };

  const palette = vision === 'colour-blind' ? layer.colourBlind : layer.palette;
  const frozen = palette.frozen && schemeRamp(palette.frozen);
  const snow = frozen && layer.frozenField ? (value: number) => frozen(position(value)) : undefined;
  const own = customRamp(custom);
  const main = own ?? rampOf(palette);
  const edge = layer.freezing;
  if (own || !frozen || edge === undefined) return { ...axis, snow, colour: (value) => main(position(value)) };

  // Each side of freezing has a ramp of its own. A side that holds a sliver of the range gets a sliver of its ramp.
  const split = position(edge);
  const [start, end] = (automatic && vision === 'colour' && layer.reach?.(range)) || [0, 1];
  const colour = (value: number) =>
    clamp(value, ...range) < edge
      ? frozen(1 - (split - position(value)) / Math.max(split, 0.5))
      : main(lerp(clamp(start), clamp(end), (position(value) - split) / Math.max(1 - split, 0.5)));
  return { ...axis, colour, edge };
}
