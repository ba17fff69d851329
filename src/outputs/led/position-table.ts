import { parse } from 'csv-parse/sync';
import { messageOf, UserError } from '../../base/errors.ts';
import { fold } from '../../base/suggest.ts';
import { parseDecimal } from '../../region/typed-values.ts';
import type { PositionSetting } from '../settings/led-keys.ts';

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
  /** x and y, or latitude and longitude. */
  first: number;
  second: number;
  isGeographic: boolean;
  /** -1 when the rows are not numbered. */
  led: number;
  count: number;
}

const MOST_LEDS = 65_536;
const HEADINGS = {
  x: /^((pixel )?(x|col|column)|point x|x ?coord(inate)?)$/,
  y: /^((pixel )?(y|row)|point y|y ?coord(inate)?)$/,
  lat: /^lat(itude)?\b/,
  lon: /^(lon|lng|long|longitude)\b/,
  led: /^(led|led (no|nr|number|index)|index)$/,
};
const EXAMPLE = 'Start it with the line "x,y" or "lat,lon", and give each LED a line, in wiring order.';

const HEMISPHERE = /^(?:(north|south|east|west|[nsew])\s*(.+)|(.+?)\s*(north|south|east|west|[nsew]))$/i;
const MINUTES_AND_SECONDS = /^([+-]?)(\d+)[°\s:]+([\d.,]+)(?:['′’\s:]+([\d.,]+))?[\s'′’"″”]*$/;

/** Reads `-3.19`, `3.19 W`, `W3.19°` and `3°11'24"W`. NaN if the letter is not one of `letters`, the positive one first. */
function degreesIn(cell: string, letters: 'NS' | 'EW'): number {
  const text = cell.replace(/[º˚]/g, '°').replace('−', '-');
  const [, before, afterLetter, beforeLetter, after] = HEMISPHERE.exec(text) ?? [];
  const written = afterLetter ?? beforeLetter ?? text;
  const [, sign, whole, minutes = '', seconds = '0'] = MINUTES_AND_SECONDS.exec(written) ?? [];
  const sixtieths = (part: string) => (parseDecimal(part) < 60 ? parseDecimal(part) / 60 : Number.NaN);
  const degrees = whole
    ? (sign === '-' ? -1 : 1) * (Number(whole) + sixtieths(minutes) + sixtieths(seconds) / 60)
    : parseDecimal(written);
  const letter = (before ?? after)?.[0]?.toUpperCase();
  if (letter === undefined) return degrees;
  if (letter === letters[1]) return -Math.abs(degrees);
  return letter === letters[0] && degrees >= 0 ? degrees : Number.NaN;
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

function columnOf({ cells }: Row, heading: keyof typeof HEADINGS): number {
  return cells.findIndex((cell) => HEADINGS[heading].test(fold(cell)));
}

function columnsIn(row: Row): Columns | undefined {
  const find = (heading: keyof typeof HEADINGS) => columnOf(row, heading);
  const isGeographic = find('x') < 0 || find('y') < 0;
  const [first, second] = isGeographic ? [find('lat'), find('lon')] : [find('x'), find('y')];
  return first < 0 || second < 0
    ? undefined
    : { first, second, isGeographic, led: find('led'), count: row.cells.length };
}

/** GIS programs call longitude X and latitude Y. One odd value alone is more likely a slip in a table of pixels. */
function withDegreesInXy(columns: Columns, heading: Row, rows: Row[]): Columns {
  const { first, second, isGeographic } = columns;
  if (isGeographic || /pixel|col|row/.test(fold(heading.cells[first]!))) return columns;
  const isNoPixel = (cell = '') => /\d/.test(cell) && (cell.includes('°') || !/^\d+$/.test(String(parseDecimal(cell))));
  const odd = rows.flatMap(({ cells }) => [cells[first], cells[second]]).filter(isNoPixel);
  if (odd.length < 2) return columns;
  // X and Y may be metres, so columns that say they are degrees go first.
  const lat = columnOf(heading, 'lat');
  const lon = columnOf(heading, 'lon');
  const named = lat >= 0 && lon >= 0 ? { first: lat, second: lon } : { first: second, second: first };
  return { ...columns, ...named, isGeographic: true };
}

/** Tries each delimiter until one shows a heading. Lines above the heading are a title. */
function findTable(text: string, name: string): { columns: Columns; rows: Row[] } {
  let fault = 'it has no heading that names the columns';
  for (const delimiter of [',', ';', '\t', '|']) {
    try {
      const rows = splitRows(text, delimiter);
      const heading = rows.findIndex(columnsIn);
      if (heading < 0) continue;
      const body = rows.slice(heading + 1);
      return { columns: withDegreesInXy(columnsIn(rows[heading]!)!, rows[heading]!, body), rows: body };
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
  const [a, b] = isGeographic
    ? [degreesIn(written[0]!, 'NS'), degreesIn(written[1]!, 'EW')]
    : (written.map(parseDecimal) as [number, number]);
  if (isGeographic && Math.abs(a) <= 90 && Math.abs(b) <= 180) return { lat: a, lon: b };
  if (!isGeographic && Number.isInteger(a) && Number.isInteger(b)) return [a, b];
  const wanted = isGeographic ? 'degrees of latitude and longitude, such as 55.95 N and -3.19' : 'whole numbers';
  throw new UserError(
    `${where}: "${written.join('", "')}" is not a position.`,
    `Use ${wanted}, or "skip" for an LED that stays dark.`,
  );
}

/** Puts numbered rows in order. They count from 1 unless there is a 0, and an LED that is left out stays dark. */
function inNumberedOrder(leds: PlacedLed[], written: string[]): PlacedLed[] {
  const numbers = written.map(parseDecimal);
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
