import type { Forecast } from '../../weather/forecast.ts';
import { LAYERS, type Range } from '../layers.ts';
import type { Look } from '../look.ts';
import type { LayerName } from '../scene.ts';
import { type Colour, scaled } from './colour.ts';
import { type Gradient, gradientOf, type Vision } from './gradient.ts';
import { clamp, lerp } from './ramp.ts';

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

const BINS = 512;
const DRY: Record<Vision, Colour> = { colour: 0x242c1e, 'colour-blind': 0x282828, monochrome: 0x282828 };
/** The two squares of a chequerboard. Where hue cannot tell unknown from dry land, the pattern does. */
const UNKNOWN: Record<Vision, [Colour, Colour]> = {
  colour: [0x482430, 0x482430],
  'colour-blind': [0x502838, 0x1c0e14],
  monochrome: [0x383838, 0x000000],
};

function inverse(share: Gradient['share'], range: Range, wanted: number): number {
  let [low, high] = range;
  if (wanted <= 0 || wanted >= 1) return wanted <= 0 ? low : high;
  for (let halving = 0; halving < 32; halving++) {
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
  const gradient = gradientOf({ layer, custom, vision, forecast, unit: layer.unit(look.units) });
  const { range, share } = gradient;
  const steps = custom.steps ?? (custom.scheme || custom.stops ? undefined : layer.steps);
  const banded = steps ? banding(gradient, steps) : (value: number) => value;
  const trace = layer.trace ?? Number.NEGATIVE_INFINITY;
  const [dry, unknown] = [DRY[vision], UNKNOWN[vision]];

  // Bins start at whole multiples of their width, so none straddles zero. A square root gives drizzle enough of them.
  const rooted = layer.trace !== undefined;
  const warp = (value: number) => (rooted ? Math.sqrt(Math.max(value, 0)) : value);
  const density = BINS / (warp(range[1]) - warp(range[0]) || 1);
  const first = Math.floor(warp(range[0]) * density) - 1;
  const last = BINS + 2;
  const binOf = (value: number) => clamp(Math.floor(warp(value) * density) - first, 0, last);
  const tabulate = (colourAt: Gradient['colour']) =>
    Uint32Array.from({ length: last + 1 }, (_, bin) => {
      const middle = (first + bin + 0.5) / density;
      return colourAt(banded(rooted ? Math.max(middle, 0) ** 2 : middle));
    });
  const colours = tabulate(gradient.colour);
  const snow = gradient.snow && tabulate(gradient.snow);
  // With one colour, snow is a chequerboard.
  const snowSquares = snow ? [snow, snow] : [colours, colours.map((colour) => Math.max(scaled(colour, 0.4), dry))];

  return {
    range,
    share,
    valueAt: (wanted) => inverse(share, range, wanted),
    colourOf: (value) => (Number.isNaN(value) ? unknown[0] : value < trace ? dry : colours[binOf(value)]!),
    snowOf: snow && ((value) => (value < trace ? dry : snow[binOf(value)]!)),
    paint(into, width, pixels, values, frozen) {
      const square = (pixel: number) => ((pixel % width) + Math.floor(pixel / width)) & 1;
      for (let n = 0; n < pixels.length; n++) {
        const pixel = pixels[n]!;
        const value = values[n]!;
        if (value < trace) into[pixel] = dry;
        else if (Number.isNaN(value)) into[pixel] = unknown[square(pixel)]!;
        else if (frozen && frozen[n]! * 2 >= value) into[pixel] = snowSquares[square(pixel)]![binOf(value)]!;
        else into[pixel] = colours[binOf(value)]!;
      }
    },
  };
}
