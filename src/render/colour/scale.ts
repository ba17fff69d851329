import { clamp, lerp } from '../../base/numbers.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import { countsAsSnow } from '../../weather/model/precipitation.ts';
import { LAYERS, type LayerName, type Range } from '../layers.ts';
import type { Look } from '../look.ts';
import { bandsOf } from './bands.ts';
import { type Bins, binAt, binsOf, middlesOf, WHOLE_NUMBERS } from './bins.ts';
import { type Colour, scaled } from './colour.ts';
import { bandedGradient, type Gradient, gradientOf, type Vision } from './gradient.ts';

/** A layer's colours for one forecast, as tables. Values are in stored units, and clamp to the range. */
export interface Scale {
  range: Range;
  /** How far along the range a value lies, 0 to 1. */
  share(value: number): number;
  /** The inverse of `share`. */
  valueAt(share: number): number;
  colourOf(value: number): Colour;
  /** Paints `values[n]` at `pixels[n]` of a picture `width` wide. `frozen` is the part of each value that is snow. */
  paint(into: Uint32Array, width: number, pixels: Uint32Array, values: Float32Array, frozen?: Float32Array): void;
  snowOf?(value: number): Colour;
}

const DRY: Record<Vision, Colour> = { colour: 0x242c1e, 'colour-blind': 0x282828, monochrome: 0x282828 };
/** The two squares of a chequerboard. Where hue cannot tell unknown from dry land, the pattern does. */
const UNKNOWN: Record<Vision, [Colour, Colour]> = {
  colour: [0x482430, 0x482430],
  'colour-blind': [0x502838, 0x1c0e14],
  monochrome: [0x383838, 0x000000],
};

const squareOf = (pixel: number, width: number) => ((pixel % width) + Math.floor(pixel / width)) & 1;

interface Tables {
  bins: Bins;
  trace: number;
  dry: Colour;
  unknown: [Colour, Colour];
  colours: Uint32Array;
  /** The two squares of a chequerboard. Where snow has colours of its own, they are one table. */
  lightSnow: Uint32Array;
  darkSnow: Uint32Array;
}

function paint(
  tables: Tables,
  into: Uint32Array,
  width: number,
  pixels: Uint32Array,
  values: Float32Array,
  frozen?: Float32Array,
): void {
  const { bins, trace, dry, unknown, colours, lightSnow, darkSnow } = tables;
  const isChequered = lightSnow !== darkSnow;
  for (let n = 0; n < pixels.length; n++) {
    const pixel = pixels[n]!;
    const value = values[n]!;
    if (value < trace) into[pixel] = dry;
    else if (Number.isNaN(value)) into[pixel] = unknown[squareOf(pixel, width)]!;
    else if (frozen !== undefined && countsAsSnow(frozen[n]!, value)) {
      into[pixel] = (isChequered && squareOf(pixel, width) ? darkSnow : lightSnow)[binAt(bins, values, n)]!;
    } else into[pixel] = colours[binAt(bins, values, n)]!;
  }
}

function inverse(share: Gradient['share'], range: Range, wanted: number): number {
  let [low, high] = range;
  if (wanted <= 0 || wanted >= 1) return wanted <= 0 ? low : high;
  for (let halving = 0; halving < 24; halving++) {
    const middle = (low + high) / 2;
    if (share(middle) < wanted) low = middle;
    else high = middle;
  }
  return high;
}

/** Maps each value to the one whose colour stands for its band. No band straddles freezing. */
function banding({ range, bandShare: share, edge }: Gradient, steps: number): (value: number) => number {
  const starts = Array.from({ length: steps }, (_, band) => inverse(share, range, band / steps));
  if (edge !== undefined && edge > range[0] && edge < range[1]) {
    starts[clamp(Math.round(share(edge) * steps), 1, steps - 1)] = edge;
  }
  const middles = starts.map((start, band) => lerp(start, starts[band + 1] ?? range[1], band / (steps - 1)));
  return (value) => middles[starts.findLastIndex((start) => start <= value)] ?? range[0];
}

export function scaleOf(look: Look, name: LayerName, forecast: Forecast | null, monochrome = false): Scale {
  const layer = LAYERS[name];
  const custom = look.scales[name] ?? {};
  const vision = monochrome ? 'monochrome' : look.colourBlind ? 'colour-blind' : 'colour';
  const bands = bandsOf(layer, custom, forecast);
  const gradient = bands
    ? bandedGradient(bands, layer, vision)
    : gradientOf({ layer, custom, vision, forecast, unit: layer.unit(look.units) });
  const { range, share } = gradient;
  const steps = custom.steps ?? (custom.scheme || custom.stops ? undefined : layer.steps);
  const banded = steps && !bands ? banding(gradient, steps) : (value: number) => value;
  const trace = layer.trace ?? Number.NEGATIVE_INFINITY;
  const dry = DRY[vision];
  // The usual plum is too like the official colours of the worst air.
  const unknown = UNKNOWN[bands ? 'monochrome' : vision];
  const bins = bands ? WHOLE_NUMBERS : binsOf(range, layer.trace !== undefined);
  const tabulate = (colourAt: Gradient['colour']) => middlesOf(bins).map((value) => colourAt(banded(value)));
  const colours = Uint32Array.from(tabulate(gradient.colour));
  const snow = gradient.snow && Uint32Array.from(tabulate(gradient.snow));
  // With one colour, snow is a chequerboard.
  const darkSnow = snow ?? (layer.frozenField ? colours.map((colour) => Math.max(scaled(colour, 0.4), dry)) : colours);
  const tables = { bins, trace, dry, unknown, colours, lightSnow: snow ?? colours, darkSnow };
  const lookUp = (table: Uint32Array) => (value: number) =>
    Number.isNaN(value) ? unknown[0] : value < trace ? dry : table[binAt(bins, Float32Array.of(value), 0)]!;

  return {
    range,
    share,
    valueAt: (wanted) => inverse(share, range, wanted),
    colourOf: lookUp(colours),
    snowOf: snow && lookUp(snow),
    paint: (into, width, pixels, values, frozen) => paint(tables, into, width, pixels, values, frozen),
  };
}
