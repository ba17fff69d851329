import type { Size } from '../../region/panel-size.ts';
import { BLACK, type Colour, mix } from '../colour/colour.ts';
import type { Font } from './font.ts';

export type { Size };

export interface Point {
  x: number;
  y: number;
}

/** A picture being drawn: one colour a pixel, row by row from the top left. */
export interface Canvas extends Size {
  pixels: Uint32Array;
}

type Plot = (x: number, y: number, colour: Colour) => void;

/** Something small that is drawn over the map, with its top left corner at `x`, `y`. */
export interface Figure extends Size {
  draw(plot: Plot, x: number, y: number): void;
}

/** Where a narrower part sits: 0 at the start, 0.5 in the middle, 1 at the end. */
type Alignment = 0 | 0.5 | 1;

export const fits = (figure: Size, room: Size) => figure.width <= room.width && figure.height <= room.height;

/** Whether a panel is large enough for margins and finer marks. */
export const isRoomy = ({ width, height }: Size) => Math.min(width, height) >= 24;

/** A small panel shows one number at rest, and its legend only after a change of layer. */
export const isSmall = ({ width, height }: Size) => Math.min(width, height) < 48;

/** A rectangle in which `colourAt` gives each dot, or leaves it out. */
export function block(width: number, height: number, colourAt: (x: number, y: number) => Colour | undefined): Figure {
  return {
    width,
    height,
    draw(plot, left, top) {
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          const colour = colourAt(x, y);
          if (colour !== undefined) plot(left + x, top + y, colour);
        }
      }
    },
  };
}

/** A drawing in the form of a font's glyph: `#` is a dot in `colour`, and `o` one in `accent`. */
export function bitmap(rows: string, colour: Colour, zoom = 1, accent = colour): Figure {
  const stride = `${rows} `.indexOf(' ') + 1;
  return block((stride - 1) * zoom, ((rows.length + 1) / stride) * zoom, (x, y) => {
    const dot = rows[Math.floor(y / zoom) * stride + Math.floor(x / zoom)];
    return dot === '.' ? undefined : dot === '#' ? colour : accent;
  });
}

function stack(parts: Figure[], along: keyof Size, gap: number, alignment: Alignment): Figure {
  const across = along === 'width' ? 'height' : 'width';
  const length = parts.reduce((total, part) => total + part[along] + gap, parts.length > 0 ? -gap : 0);
  const breadth = Math.max(0, ...parts.map((part) => part[across]));
  return {
    width: along === 'width' ? length : breadth,
    height: along === 'width' ? breadth : length,
    draw(plot, x, y) {
      let offset = 0;
      for (const part of parts) {
        const slack = Math.floor((breadth - part[across]) * alignment);
        if (along === 'width') part.draw(plot, x + offset, y + slack);
        else part.draw(plot, x + slack, y + offset);
        offset += part[along] + gap;
      }
    },
  };
}

export const row = (parts: Figure[], gap: number, alignment: Alignment = 1) => stack(parts, 'width', gap, alignment);
export const column = (parts: Figure[], gap: number, alignment: Alignment = 0) =>
  stack(parts, 'height', gap, alignment);

export function text(words: string, colour: Colour, { glyphs, zoom }: Font): Figure {
  const letters = [...words.toUpperCase()].map((letter) => bitmap(glyphs[letter] ?? glyphs['-']!, colour, zoom));
  return row(letters, zoom);
}

export function padded(figure: Figure, margin: number): Figure {
  return {
    width: figure.width + 2 * margin,
    height: figure.height + 2 * margin,
    draw: (plot, x, y) => figure.draw(plot, x + margin, y + margin),
  };
}

/** The same figure with its dots worked out once, for one that is drawn in frame after frame. */
export function prerendered({ width, height, draw }: Figure): Figure {
  const dots: number[] = [];
  draw((x, y, colour) => dots.push(x, y, colour), 0, 0);
  return {
    width,
    height,
    draw(plot, x, y) {
      for (let i = 0; i < dots.length; i += 3) plot(x + dots[i]!, y + dots[i + 1]!, dots[i + 2]!);
    },
  };
}

/** Lines of text, centred one above another. */
export function lines(parts: string[], colour: Colour, font: Font): Figure {
  const figures = parts.map((part) => text(part, colour, font));
  return column(figures, font.zoom, 0.5);
}

/** The span of the ground under a figure: one pixel beyond it, or to the edge rather than leave a sliver. */
function groundSpan(start: number, length: number, room: number): [start: number, end: number] {
  return [start <= 2 ? 0 : start - 1, start + length >= room - 2 ? room : start + length + 1];
}

/** Draws a figure on a black ground, clipped to the canvas. */
export function stamp({ width, height, pixels }: Canvas, figure: Figure, at: Point, opacity = 1): void {
  if (figure.width === 0) return;
  const [left, right] = groundSpan(at.x, figure.width, width);
  const [top, bottom] = groundSpan(at.y, figure.height, height);
  for (let y = top; y < bottom; y++) {
    for (let x = left; x < right; x++) pixels[y * width + x] = mix(pixels[y * width + x]!, BLACK, opacity);
  }
  const plot: Plot = (x, y, colour) => {
    if (x < 0 || y < 0 || x >= width || y >= height) return;
    pixels[y * width + x] = mix(pixels[y * width + x]!, colour, opacity);
  };
  figure.draw(plot, at.x, at.y);
}

export function centred(figure: Size, room: Size): Point {
  return { x: (room.width - figure.width + 1) >> 1, y: (room.height - figure.height) >> 1 };
}
