import { parse } from 'csv-parse/sync';
import { messageOf, UserError } from '../../base/errors.ts';
import { fold } from '../../base/suggest.ts';
import type { PositionSetting } from '../../config/sections/led-keys.ts';

/** One LED, with words that lead the user to where it is written. */
export interface PlacedLed {
  position: PositionSetting;
  where: string;
}

interface Row {
  cells: string[];
  line: number;
}

interface Columns {
  first: number;
  second: number;
  isGeographic: boolean;
  /** -1 when the rows are not numbered. */
  led: number;
  count: number;
}

const MOST_LEDS = 65_536;
const HEADINGS = {
  x: /^(pixel )?(x|col|column)$/,
  y: /^(pixel )?(y|row)$/,
  lat: /^lat(itude)?\b/,
  lon: /^(lon|lng|long|longitude)\b/,
  led: /^(led|led (no|nr|number|index)|index)$/,
};
const EXAMPLE = 'Start it with the line "x,y" or "lat,lon", and give each LED a line, in wiring order.';

/** A spreadsheet may write a decimal comma, a true minus or a degree sign. Positions have no thousands to confuse. */
function numberIn(cell: string): number {
  const text = cell.normalize('NFKC').replace('−', '-').replace(',', '.').replace(/\s*°$/, '');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
}

function splitRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  parse(text, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    // With the space, so that a spreadsheet's #REF! is refused and does not shift every LED after it.
    comment: '# ',
    comment_no_infix: true,
    trim: true,
    relax_quotes: true,
    relax_column_count: true,
    on_record(record: string[], { lines }) {
      const cells = record.map((cell) => cell.trim());
      if (cells.some(Boolean)) rows.push({ cells, line: lines });
      return null;
    },
  });
  return rows;
}

function columnsIn({ cells }: Row): Columns | undefined {
  const find = (heading: keyof typeof HEADINGS) => cells.findIndex((cell) => HEADINGS[heading].test(fold(cell)));
  const isGeographic = find('x') < 0 || find('y') < 0;
  const [first, second] = isGeographic ? [find('lat'), find('lon')] : [find('x'), find('y')];
  return first < 0 || second < 0 ? undefined : { first, second, isGeographic, led: find('led'), count: cells.length };
}

/** Tries each delimiter until one shows a heading. Lines above the heading are a title. */
function findTable(text: string, name: string): { columns: Columns; rows: Row[] } {
  let fault = 'it has no heading that names the columns';
  for (const delimiter of [',', ';', '\t', '|']) {
    try {
      const rows = splitRows(text, delimiter);
      const heading = rows.findIndex(columnsIn);
      if (heading >= 0) return { columns: columnsIn(rows[heading]!)!, rows: rows.slice(heading + 1) };
    } catch (error) {
      fault = messageOf(error);
    }
  }
  throw new UserError(`${name} is not a table of LED positions: ${fault}.`, EXAMPLE);
}

function positionIn(cells: string[], { first, second, isGeographic, led }: Columns, where: string): PositionSetting {
  const written = [cells[first] ?? '', cells[second] ?? ''];
  // Without numbers, a stray row that counted as an LED would shift all the rest.
  if (/^skip(skip)?$/i.test(written.join('')) || (led >= 0 && /^-*$/.test(written.join('')))) return 'skip';
  const [a, b] = written.map(numberIn) as [number, number];
  if (isGeographic && Math.abs(a) <= 90 && Math.abs(b) <= 180) return { lat: a, lon: b };
  if (!isGeographic && Number.isInteger(a) && Number.isInteger(b)) return [a, b];
  const wanted = isGeographic ? 'decimal degrees, with a minus for south and west' : 'whole numbers';
  throw new UserError(
    `${where}: "${written.join('", "')}" is not a position.`,
    `Use ${wanted}, or "skip" for an LED that stays dark.`,
  );
}

/** Puts numbered rows in order. They count from 1 unless there is a 0, and an LED that is left out stays dark. */
function inNumberedOrder(leds: PlacedLed[], written: string[]): PlacedLed[] {
  const numbers = written.map(numberIn);
  const lowest = numbers.includes(0) ? 0 : 1;
  const ordered: PlacedLed[] = [];
  for (const [row, led] of leds.entries()) {
    const place = numbers[row]! - lowest;
    if (!Number.isInteger(place) || place < 0 || place >= MOST_LEDS || ordered[place]) {
      const fault = ordered[place] ? 'is there twice' : 'is not the number of an LED';
      throw new UserError(`${led.where}: "${written[row]}" ${fault}.`, 'Number each LED once, from 1 along the wire.');
    }
    ordered[place] = led;
  }
  return Array.from(ordered, (led) => led ?? { position: 'skip', where: '' });
}

/** Reads a CSV table of LED positions, in wiring order. `name` is for messages. */
export function parsePositionTable(text: string, name: string): PlacedLed[] {
  const { columns, rows } = findTable(text, name);
  if (rows.length === 0 || rows.length > MOST_LEDS) {
    throw new UserError(`${name} lists ${rows.length} LEDs.`, `List from 1 to ${MOST_LEDS}, below the heading.`);
  }
  const leds = rows.map(({ cells, line }) => {
    const where = `${name}, line ${line}`;
    if (cells.slice(columns.count).some(Boolean)) {
      throw new UserError(
        `${where} has more cells than the heading.`,
        'Write decimals with a point, and quote a name with a comma.',
      );
    }
    return { position: positionIn(cells, columns, where), where };
  });
  if (columns.led < 0) return leds;
  return inNumberedOrder(
    leds,
    rows.map(({ cells }) => cells[columns.led] ?? ''),
  );
}
