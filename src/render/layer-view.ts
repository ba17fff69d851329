import { clamp, lerp } from '../base/numbers.ts';
import { litPixels, type Region, unlitPixels } from '../region/region.ts';
import { type Forecast, RAIN_FIELDS, type Rain, readField } from '../weather/model/forecast.ts';
import { countsAsSnow } from '../weather/model/precipitation.ts';
import type { Field } from '../weather/model/quantities.ts';
import { extentOf } from '../weather/model/series.ts';
import { formatNumber, fromUnit } from '../weather/model/units.ts';
import { fineExtent, union, valuesDuring, wholeExtent } from './colour/extent.ts';
import { type Scale, scaleOf } from './colour/scale.ts';
import { LAYERS, type LayerName, type Range } from './layers.ts';
import type { Look } from './look.ts';
import { type Moment, readMoment } from './motion/moment.ts';
import { createRainMover, type RainArea, type RainMover } from './motion/moving-rain.ts';
import { outsideOf, paintOutside } from './outside.ts';
import type { Canvas } from './overlay/figure.ts';
import type { Label, Legend } from './overlay/legend.ts';

/** One layer of one forecast: its map, and the numbers that go beside it. */
export interface LayerView {
  name: LayerName;
  paint(canvas: Canvas, moment: Moment): void;
  /** The extremes of the map; in a loop, those of the whole loop, so that they can be read. */
  legend(moment: Moment): Legend;
  /** The value of the nth lit pixel in the map last painted; without `n`, the map's peak or its average. */
  label(n?: number): { text: string; isDry: boolean };
  /** A legend at least as large as any that this forecast needs. */
  widest: Legend;
}

/** The lit pixels, and working space of that length, which the layers of a renderer share. */
export interface LayerBuffers {
  pixels: Uint32Array;
  values: Float32Array;
  frozen: Float32Array;
  spare: Float32Array;
  /** The unlit pixels and working space for them, if rain is to show there. */
  outside?: Rain & { pixels: Uint32Array; spare: Float32Array };
  moveRain: RainMover;
}

export function createBuffers(region: Region, look: Look): LayerBuffers {
  const pixels = litPixels(region);
  const unlit = look.outside ? unlitPixels(region) : undefined;
  const buffer = ({ length } = pixels) => new Float32Array(length);
  let mover: RainMover | undefined;
  return {
    pixels,
    values: buffer(),
    frozen: buffer(),
    spare: buffer(),
    outside: unlit && { pixels: unlit, precipitation: buffer(unlit), snow: buffer(unlit), spare: buffer(unlit) },
    moveRain(...inputs) {
      mover ??= createRainMover(region);
      mover(...inputs);
    },
  };
}

/** Paints the rain of one forecast, within the outline and beyond it. */
function rainPainter(forecast: Forecast, scale: Scale, trace: number, buffers: LayerBuffers): LayerView['paint'] {
  const { pixels, outside } = buffers;
  const rain = { precipitation: buffers.values, snow: buffers.frozen };
  const beyond = outside && outsideOf(forecast, outside.pixels.length);
  const areas: RainArea[] = [{ forecast, pixels }, ...(beyond ? [{ forecast: beyond, pixels: outside.pixels }] : [])];

  function read(area: RainArea, moment: Moment, into: Rain, spare: Float32Array): void {
    // On the way back to the start of a loop, the two times have no motion in common.
    if (moment.share > 0 && moment.share < 1 && moment.to > moment.from)
      buffers.moveRain(areas, moment, area.pixels, into);
    else for (const field of RAIN_FIELDS) readMoment(area.forecast, field, moment, into[field], spare);
  }

  return (canvas, moment) => {
    read(areas[0]!, moment, rain, buffers.spare);
    scale.paint(canvas.pixels, canvas.width, pixels, rain.precipitation, rain.snow);
    if (!beyond) return;
    read(areas[1]!, moment, outside, outside.spare);
    paintOutside(canvas, scale, outside.pixels, outside, trace);
  };
}

/** The colours of a scale between two values, spaced as the scale is. */
function barOf(scale: Scale, [low, high]: Range, colourOf: Scale['colourOf']): Legend['colourAt'] {
  const from = scale.share(low);
  const to = scale.share(high);
  const known = new Map([
    [0, colourOf(low)],
    [1, colourOf(high)],
  ]);
  return (share) => {
    if (!known.has(share)) known.set(share, colourOf(from < to ? scale.valueAt(lerp(from, to, share)) : low));
    return known.get(share)!;
  };
}

/** Where the highest value is. If that is less than `trace`, an unknown one takes its place, since it may be wet. */
function indexOfPeak(values: Float32Array, trace: number): number {
  let best = 0;
  let highest = Number.NEGATIVE_INFINITY;
  let unknown = -1;
  for (let n = 0; n < values.length; n++) {
    const value = values[n]!;
    if (value <= highest) continue;
    if (Number.isNaN(value)) unknown = n;
    else {
      best = n;
      highest = value;
    }
  }
  return unknown >= 0 && values[best]! < trace ? unknown : best;
}

function meanOf(values: Float32Array): number {
  let sum = 0;
  let count = 0;
  for (let n = 0; n < values.length; n++) {
    if (Number.isNaN(values[n])) continue;
    sum += values[n]!;
    count++;
  }
  return sum / count;
}

export function viewOf(
  name: LayerName,
  forecast: Forecast,
  look: Look,
  monochrome: boolean,
  buffers: LayerBuffers,
): LayerView {
  const { field, frozenField, peakMatters, trace = Number.NEGATIVE_INFINITY, unit: unitOf } = LAYERS[name];
  const { pixels, values, spare } = buffers;
  const unit = unitOf(look.units);
  const scale = scaleOf(look, name, forecast, monochrome);
  const coloursFor = (value: number, snow = 0) => (countsAsSnow(snow, value) && scale.snowOf) || scale.colourOf;
  const labelOf = (value: number, colourOf = scale.colourOf) => ({
    text: formatNumber(value < trace ? 0 : value, unit),
    colour: colourOf(value),
  });

  function legendOf({ from, loop }: Moment): Legend {
    const extent = (of: Field) =>
      loop
        ? union(extentOf(valuesDuring(forecast, of, loop.start, loop.end)), fineExtent(forecast, of))
        : extentOf(readField(forecast, of, from, spare));
    const [low, high] = extent(field);
    const mostSnow = frozenField && extent(frozenField)[1];
    const colourOf = coloursFor(high, mostSnow);
    const colourAt = barOf(scale, [low, high], colourOf);
    return { low: labelOf(low, colourOf), high: labelOf(high, colourOf), unit, colourAt };
  }

  // A number between the extremes can be longer than both: 0.4 lies between 0 and 12.
  const [min, max] = wholeExtent(forecast, field);
  const fraction = clamp(fromUnit(0.44, unit), min, max);
  const widthOf = (label: Label) => label.text.replace(/\d/g, '0000').replace(/-/g, '000').length;
  const [longest] = [min, max, fraction].map((value) => labelOf(value)).sort((a, b) => widthOf(b) - widthOf(a));
  const digits = (digit: string) => ({ ...longest!, text: longest!.text.replace(/\d/g, digit) });

  function paint(canvas: Canvas, moment: Moment): void {
    scale.paint(canvas.pixels, canvas.width, pixels, readMoment(forecast, field, moment, values, spare));
  }

  function label(n?: number): ReturnType<LayerView['label']> {
    const at = n ?? (peakMatters ? indexOfPeak(values, trace) : undefined);
    const value = at === undefined ? meanOf(values) : values[at]!;
    return { text: formatNumber(value < trace ? 0 : value, unit), isDry: value < trace };
  }

  let latest: { key: number | string; legend: Legend } | undefined;
  return {
    name,
    widest: { low: digits('0'), high: digits('8'), unit, colourAt: () => 0 },
    paint: field === 'precipitation' ? rainPainter(forecast, scale, trace, buffers) : paint,
    legend(moment) {
      const key = moment.loop ? `loop ${moment.loop.start}` : moment.from;
      if (latest?.key !== key) latest = { key, legend: legendOf(moment) };
      return latest.legend;
    },
    label,
  };
}
