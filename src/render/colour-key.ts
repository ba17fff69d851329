import type { Forecast } from '../weather/model/forecast.ts';
import { fromUnit, toUnit } from '../weather/model/units.ts';
import { bandsOf, edgesOf } from './colour/bands.ts';
import { cssColour } from './colour/colour.ts';
import { scaleOf } from './colour/scale.ts';
import { LAYERS, type LayerName, type Range, symbolOf } from './layers.ts';
import type { Look } from './look.ts';

/** A layer's colour scale, for a page to draw as a bar. */
export interface ColourKey {
  title: string;
  unit: string;
  /** CSS colours of equally wide cells, from the low end to the high. */
  colours: string[];
  /** The same cells for snow, on the layer that has it. */
  snow?: string[];
  /** Round values, each `at` a share of the bar from 0 to 1. */
  ticks: { at: number; label: string }[];
  /** The colour of each official band, on the layer that has them. */
  bands?: string[];
}

const CELLS = 96;
const MOST_TICKS = 7;

/** 1, 2 and 5 times the powers of ten, rising. */
const ROUND_NUMBERS = [-3, -2, -1, 0, 1, 2, 3].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));

function evenTicks([min, max]: Range): number[] {
  const step = ROUND_NUMBERS.find((size) => (max - min) / size < MOST_TICKS) ?? max - min;
  return Array.from({ length: MOST_TICKS + 1 }, (_, i) => (Math.floor(min / step) + i) * step);
}

export function colourKey(look: Look, name: LayerName, forecast: Forecast | null): ColourKey {
  const layer = LAYERS[name];
  const unit = layer.unit(look.units);
  const { range, share, valueAt, colourOf, snowOf } = scaleOf(look, name, forecast);
  const values = Array.from({ length: CELLS }, (_, cell) => valueAt((cell + 0.5) / CELLS));
  const [min, max] = range.map((end) => toUnit(end, unit)) as Range;
  const slack = (max - min) * 1e-9;
  const ticks: ColourKey['ticks'] = [];
  const bands = bandsOf(layer, look.scales[name] ?? {}, forecast);
  const rounds = layer.trace ? [0, ...ROUND_NUMBERS] : evenTicks([min, max]);
  for (const value of bands ? edgesOf(bands).slice(0, -1) : rounds) {
    const at = share(fromUnit(value, unit));
    const crowded = at - (ticks.at(-1)?.at ?? -1) < 0.1;
    if (value < min - slack || value > max + slack || crowded) continue;
    if (unit.steps && !Number.isInteger(value)) continue;
    ticks.push({ at, label: String(Number(value.toFixed(3))) });
  }
  return {
    title: layer.title,
    unit: symbolOf(name, look.units, forecast),
    colours: values.map((value) => cssColour(colourOf(value))),
    ...(snowOf && { snow: values.map((value) => cssColour(snowOf(value))) }),
    ticks,
    ...(bands && { bands: bands.map(({ upTo }) => cssColour(colourOf(upTo))) }),
  };
}
