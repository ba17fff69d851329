import type { Size } from '../driver.ts';

/** A part of the terminal in cells, counted from 0. */
export interface Area {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

export interface Split {
  /** The size at which the picture is drawn, in the top left corner. A cell is one pixel wide and two high. */
  drawn: Size;
  text: Area;
}

const LEAST_TEXT_COLUMNS = 34;
const LEAST_TEXT_ROWS = 6;
const GUTTER = 2;

/** Enlarging is by whole numbers only, so that every LED is the same size. */
function scaleToFit({ width, height }: Size, columns: number, rows: number): number {
  const scale = Math.min(columns / width, (2 * rows) / height);
  return scale >= 1 ? Math.floor(scale) : scale;
}

/** Shares the terminal between picture and text: side by side, or one above the other if that draws larger. */
export function splitScreen(picture: Size, columns: number, rows: number): Split {
  const beside = scaleToFit(picture, columns - LEAST_TEXT_COLUMNS - GUTTER, rows);
  const above = scaleToFit(picture, columns, rows - Math.min(LEAST_TEXT_ROWS, Math.floor(rows / 3)));
  const scaled = (length: number) => Math.max(Math.round(length * Math.max(beside, above)), 1);
  const drawn = { width: scaled(picture.width), height: scaled(picture.height) };
  const [column, row] = beside >= above ? [drawn.width + GUTTER, 0] : [0, Math.ceil(drawn.height / 2)];
  return { drawn, text: { column, row, columns: columns - column, rows: rows - row } };
}
