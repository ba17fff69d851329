// The layer's icon and one number, which start at the same place whatever the layer and the value.
import type { PanelWords } from '../../outlook/words/words.ts';
import { countLit, type Region } from '../../region/region.ts';
import type { Unit } from '../../weather/model/units.ts';
import { type Colour, WHITE } from '../colour/colour.ts';
import type { Layer } from '../layers.ts';
import { bitmap, block, column, type Figure, fits, isRoomy, isSmall, row, type Size, text } from './figure.ts';
import { COMPACT, type Font, fontsFor, LARGE, lesser, SMALL, THIN } from './font.ts';
import { CAPTION, signOf } from './legend.ts';
import { type Ground, type Lettering, letteringOf } from './lettering.ts';
import type { Room, Spot } from './space.ts';
import { INK } from './words.ts';

export interface Reading {
  layer: Layer;
  /** A value, or a word in its place. */
  text: string;
  isDry: boolean;
  /** Whether it is the highest value on the map, which must not pass for that of a place. */
  isPeak: boolean;
  unit: Unit;
  say: PanelWords;
}

type Shape = Room & { font: Font; isStacked: boolean };

const DRY_READING: Colour = 0x70d060;
/** A panel with fewer LEDs has no room to spell out a unit. */
const LEAST_AREA_FOR_UNIT = 2048;
/** The most of a map that the readout may dim. On less than 16x16, it is then mostly left out. */
const MOST_SHADED = 0.4;

/** The shapes that the readout can have on a panel, from the richest to the smallest. */
export function readoutShapes(panel: Size): Shape[] {
  const fonts = isSmall(panel) ? [SMALL] : [...new Set([...fontsFor(panel).slice(0, -1), LARGE, SMALL])];
  return fonts.flatMap((font) => {
    const widthOf = (words: string, inFont = font) => text(words, INK, inFont).width;
    const side = text('8', INK, font).height;
    const icon = side + font.zoom;
    const longest = widthOf(isRoomy(panel) ? '88.88' : '888');
    const usual = widthOf(isRoomy(panel) ? '88°' : '88');
    const withUnit = icon + widthOf('8.8') + 2 * font.zoom + widthOf('MM/H', lesser(font));
    const shape = (width: number, usualWidth: number, isStacked = false) => ({
      width: Math.max(Math.min(width, panel.width), usualWidth),
      height: isStacked ? icon + side : side,
      usualWidth,
      font,
      isStacked,
    });
    return [
      ...(panel.width * panel.height >= LEAST_AREA_FOR_UNIT ? [shape(withUnit, Math.min(withUnit, panel.width))] : []),
      shape(icon + longest, icon + usual),
      shape(longest, usual, true),
    ];
  });
}

/** The richest readout in a spot that hides no more than `allowed` pixels of the map, or else the icon alone. */
export function readoutOf(region: Region, spot: Spot, reading: Reading, allowed: number): Lettering | undefined {
  const { layer, isDry, isPeak, unit, say } = reading;
  const { font, isStacked } = readoutShapes(region)[spot.form]!;
  const { zoom } = font;
  const side = text('8', INK, font).height;
  const drawing = bitmap(font === SMALL ? layer.smallIcon : layer.icon, INK, zoom, layer.accent);
  const icon: Figure = {
    width: side,
    height: side,
    draw: (plot, x, y) => drawing.draw(plot, x + ((side - drawing.width) >> 1), y),
  };
  const noIcon = block(side, side, () => undefined);
  const beside = (first: Figure, value: Figure) => (isStacked ? column : row)([first, value], zoom);

  const colour = isDry ? DRY_READING : WHITE;
  const isNumber = !isDry && /\d/.test(reading.text);
  const sign = isNumber ? signOf(unit) : '';
  const words = isPeak ? say.peak : !sign && unit.symbol;
  const caption = isNumber && words && text(words, CAPTION, lesser(font));
  const plain = text(isDry ? say.dry : reading.text, colour, font);
  const full = [...(sign ? [text(reading.text + sign, colour, font)] : []), plain];
  const captioned = caption ? [row([plain, caption], 2 * zoom)] : [];
  const compact = text(reading.text, colour, COMPACT);
  const thin = text(reading.text, colour, THIN);

  const mostShaded = MOST_SHADED * countLit(region);
  const cost = (figure: Figure, ground: Ground) => letteringOf(region, figure, spot, ground).covered;

  /** With `noIcon` for `counted`, only the text counts against what is allowed. */
  function firstThatFits(values: Figure[], ground: Ground, counted = icon): Lettering | undefined {
    const value = values.find((each) => {
      const whole = beside(icon, each);
      return fits(whole, spot) && cost(beside(counted, each), ground) <= allowed && cost(whole, 'box') <= mostShaded;
    });
    return value && letteringOf(region, beside(icon, value), spot, ground);
  }

  return (
    firstThatFits(captioned, 'box') ??
    (isPeak ? firstThatFits(captioned, 'shade') : undefined) ??
    firstThatFits(full, 'box') ??
    firstThatFits(full, 'shade') ??
    firstThatFits([compact], 'box') ??
    (isRoomy(region) ? firstThatFits([compact], 'shade') : undefined) ??
    firstThatFits([plain, compact, thin], 'shade', noIcon) ??
    (cost(icon, 'box') <= Math.max(allowed, mostShaded / 2) ? letteringOf(region, icon, spot, 'shade') : undefined)
  );
}
