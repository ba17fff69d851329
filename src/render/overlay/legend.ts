import type { Unit } from '../../weather/model/units.ts';
import { type Colour, luma, mix, peak, scaled, WHITE } from '../colour/colour.ts';
import { block, column, type Figure, row, type Size, text } from './figure.ts';
import { type Font, fontsFor, lesser } from './font.ts';

export interface Label {
  text: string;
  colour: Colour;
}

export interface Legend {
  low: Label;
  high: Label;
  unit: Unit;
  /** The map's colours from the low value (0) to the high (1). */
  colourAt(share: number): Colour;
}

export const CAPTION: Colour = 0x909090;

/** The same hue, bright enough to read as thin strokes. */
export function legible(colour: Colour): Colour {
  const bright = scaled(colour, Math.max(190 / Math.max(peak(colour), 1), 1));
  return mix(bright, WHITE, Math.max(85 - luma(bright), 0) / (255 - luma(bright) || 1));
}

/** The part of a unit's symbol that is small enough to follow every number. */
export const signOf = ({ symbol }: Unit) => /^[°%]/.exec(symbol)?.[0] ?? '';

/** A value in its own colour. An unknown one takes no sign. */
export function numberOf(label: Label, sign: string, font: Font): Figure {
  return text(label.text + (/\d/.test(label.text) ? sign : ''), legible(label.colour), font);
}

interface Parts {
  bar?: boolean;
  unit?: 'caption' | 'sign';
}

function numbers({ low, high, unit }: Legend, font: Font, parts: Parts): Figure[] {
  const labels = low.text === high.text ? [high] : [low, high];
  return labels.map((label) => numberOf(label, parts.unit ? signOf(unit) : '', font));
}

const unitLabel = ({ unit }: Legend, font: Font, parts: Parts) =>
  parts.unit === 'caption' && !signOf(unit) ? [text(unit.symbol, CAPTION, lesser(font))] : [];

/** The maximum above the minimum. */
function upright(legend: Legend, font: Font, parts: Parts): Figure {
  const { zoom } = font;
  const ends = numbers(legend, font, parts).reverse();
  const hasBar = parts.bar && ends.length > 1;
  const values = column(ends, (hasBar ? 3 : 1) * zoom, hasBar ? 0 : 1);
  const bar = block(2 * zoom, values.height, (_, y) => legend.colourAt(1 - y / (values.height - 1)));
  return column([row(hasBar ? [bar, values] : [values], 2 * zoom), ...unitLabel(legend, font, parts)], 2 * zoom);
}

/** The minimum, then the maximum, on one line. */
function level(legend: Legend, font: Font, parts: Parts): Figure {
  const { zoom } = font;
  const [first, second] = numbers(legend, font, parts) as [Figure, Figure?];
  const length = 8 * zoom;
  const bar = block(length, first.height - 2 * zoom, (x) => legend.colourAt(x / (length - 1)));
  const values = second
    ? row(parts.bar ? [first, bar, second] : [first, second], (parts.bar ? 2 : 3) * zoom, 0.5)
    : first;
  return row([values, ...unitLabel(legend, font, parts)], 3 * zoom);
}

/** The ways to draw a legend on a panel, from the richest to the smallest. One that stays on show needs its bar. */
export function legendForms(panel: Size, { needsBar = false } = {}): ((legend: Legend) => Figure)[] {
  const fonts = fontsFor(panel);
  const form = (shape: typeof upright, font: Font, parts: Parts) => (legend: Legend) => shape(legend, font, parts);
  const smallest = fonts.at(-1)!;
  const withBar = fonts.flatMap((font) => [
    form(upright, font, { bar: true, unit: 'caption' }),
    form(level, font, { bar: true, unit: 'caption' }),
    form(upright, font, { bar: true, unit: 'sign' }),
    form(level, font, { bar: true, unit: 'sign' }),
  ]);
  if (needsBar) return withBar;
  return [
    ...withBar,
    form(upright, smallest, { unit: 'sign' }),
    form(level, smallest, { unit: 'sign' }),
    form(upright, smallest, {}),
    form(level, smallest, {}),
  ];
}
