import * as d3 from 'd3-scale-chromatic';
import { clamp, lerp } from '../../base/numbers.ts';
import { type Colour, channels, mix, parseColour, peak, rgb, scaled } from './colour.ts';
import type { SchemeName } from './scheme-names.ts';

/** A gradient: a colour for each position from 0 to 1. */
export type Ramp = (position: number) => Colour;

/** The part of a d3 scheme that suits LEDs. */
export interface SchemePart {
  scheme: SchemeName;
  from: number;
  to: number;
  /** The strongest channel at even steps along the part. Default: as in the scheme. */
  peaks?: number[];
  /** The share of grey that is taken out. LEDs wash out colours that were chosen for paper. */
  vivid?: number;
}

/** A colour whose strongest channel is weaker than this is lost among unlit LEDs at night. */
const DIMMEST = 72;
/** A colour whose channels sum to more than this glares. */
const BRIGHTEST_SUM = 600;

/** d3 answers in text, which is slow, so a scheme is read at this many places and blended between them. */
const SAMPLES = 49;

/** Reads a list as a line through evenly spaced points. */
function along<Value>(list: Value[], position: number, blend: (a: Value, b: Value, share: number) => Value): Value {
  const place = clamp(position) * (list.length - 1);
  const before = Math.floor(place);
  return blend(list[before]!, list[before + 1] ?? list[before]!, place - before);
}

const sum = (colour: Colour) => channels(colour).reduce((total, channel) => total + channel);
// biome-ignore lint/performance/noDynamicNamespaceImportAccess: users may choose any scheme
const schemeColour = (scheme: SchemeName, position: number) => parseColour(d3[`interpolate${scheme}`](position));

function saturated(colour: Colour, share: number): Colour {
  const [red, green, blue] = channels(colour);
  const grey = Math.min(red, green, blue) * share;
  return scaled(rgb(red - grey, green - grey, blue - grey), peak(colour) / (peak(colour) - grey));
}

export function schemeRamp({ scheme, from, to, peaks, vivid = 0 }: SchemePart): Ramp {
  const colours = Array.from({ length: SAMPLES }, (_, sample) => {
    const position = sample / (SAMPLES - 1);
    let colour = saturated(schemeColour(scheme, lerp(from, to, position)), vivid);
    if (peaks) colour = scaled(colour, along(peaks, position, lerp) / peak(colour));
    return scaled(colour, Math.min(1, BRIGHTEST_SUM / sum(colour)));
  });
  return stopsRamp(colours);
}

/** A whole scheme, less its near-black and near-white ends. */
export function trimmedScheme(scheme: SchemeName): SchemePart {
  const suits = (position: number) => {
    const colour = schemeColour(scheme, position);
    return peak(colour) >= DIMMEST && sum(colour) <= BRIGHTEST_SUM;
  };
  const usable = Array.from({ length: 51 }, (_, step) => step / 50).filter(suits);
  return { scheme, from: usable[0]!, to: usable.at(-1)! };
}

/** Evenly spaced colours, exactly as given. */
export function stopsRamp(colours: Colour[]): Ramp {
  return (position) => along(colours, position, mix);
}
