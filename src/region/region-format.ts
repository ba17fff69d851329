import { UserError } from '../base/errors.ts';
import { refuseNewerFormat } from '../base/format-version.ts';
import { parseLandmarks } from './landmarks/landmarks.ts';
import { isPanelSize } from './panel-size.ts';
import type { Pixels, Position, Region } from './region.ts';

const VERSION = 1;
const [MINUS, COMMA, POINT, ZERO, HASH] = Buffer.from('-,.0#');

/** A hash of the size, positions and mask. It is never stored, so a mask that is edited by hand gets a new one. */
export function gridIdOf({ width, height, lat, lon, lit }: Pixels) {
  let first = 0x811c9dc5 | 0;
  let second = 0x9e3779b9 | 0;
  for (let i = 0; i < 2 * lit.length; i++) {
    const pixel = i >> 1;
    const word = i & 1 ? Math.round(lon[pixel]! * 1e6) : Math.round(lat[pixel]! * 1e6) * 2 + lit[pixel]!;
    first = Math.imul(first ^ word, 0x01000193) ^ (first >>> 15);
    second = Math.imul(second + word, 0x85ebca6b) ^ (second >>> 13);
  }
  const hex = (hash: number) => (hash >>> 0).toString(16).padStart(8, '0');
  return `${width}x${height}-${hex(first)}${hex(second)}`;
}

function rowsOf<Row>(
  values: Float64Array | Float32Array | Uint8Array,
  width: number,
  format: (row: typeof values) => Row,
) {
  return Array.from({ length: values.length / width }, (_, y) => format(values.subarray(y * width, (y + 1) * width)));
}

/** One string of `#` (lit) and `.` for each row, north first. */
export function maskRows({ lit, width }: Pick<Region, 'lit' | 'width'>): string[] {
  return rowsOf(
    lit.map((isLit) => (isLit ? HASH! : POINT!)),
    width,
    (row) => Buffer.from(row as Uint8Array).toString('latin1'),
  );
}

/** A JSON list with six decimals. Node's own formatting of each number would be a tenth of a whole precompute. */
function formatDegrees(row: ArrayLike<number>): string {
  const bytes = Buffer.allocUnsafe(row.length * '-180.000000,'.length);
  // The text is written from its end, which is the order in which division gives the digits.
  let at = bytes.length;
  for (let x = row.length - 1; x >= 0; x--) {
    let millionths = Math.round(Math.abs(row[x]!) * 1e6) | 0;
    for (let place = 0; place < 7 || millionths > 0; place++, millionths = (millionths / 10) | 0) {
      if (place === 6) bytes[--at] = POINT!;
      bytes[--at] = ZERO! + (millionths % 10);
    }
    if (row[x]! < 0) bytes[--at] = MINUS!;
    if (x > 0) bytes[--at] = COMMA!;
  }
  return `[${bytes.toString('latin1', at)}]`;
}

/** JSON with one row of the panel on each line, so that the mask can be read and edited. */
export function formatRegion(region: Region, madeFrom: object): string {
  const { title, width, height, elevation, home, landmarks } = region;
  const heights = () =>
    rowsOf(elevation, width, (row) => JSON.stringify(Array.from(row, (metres) => Math.round(metres * 10) / 10)));
  const grids = {
    mask: maskRows(region).map((row) => `"${row}"`),
    lat: rowsOf(region.lat, width, formatDegrees),
    lon: rowsOf(region.lon, width, formatDegrees),
    ...(elevation.some(Number.isFinite) && { elevation: heights() }),
    ...(landmarks && {
      surface: landmarks.surface.map((row) => JSON.stringify(row)),
      towns: landmarks.towns.map((town) => JSON.stringify(town)),
    }),
  };
  const members = [
    ...Object.entries({ version: VERSION, title, width, height, madeFrom, ...(home && { home }) }).map(
      ([key, value]) => `  "${key}": ${JSON.stringify(value)}`,
    ),
    ...Object.entries(grids).map(([key, rows]) => `  "${key}": [\n    ${rows.join(',\n    ')}\n  ]`),
  ];
  return `{\n${members.join(',\n')}\n}\n`;
}

/** The numbers of a grid, row by row, or null unless each is within ±`limit` (or null, where that is allowed). */
function readGrid(rows: unknown, width: number, height: number, limit: number, mayBeUnknown = false) {
  if (!Array.isArray(rows) || rows.length !== height) return null;
  const values = new Float64Array(width * height);
  for (let y = 0; y < height; y++) {
    const row: unknown = rows[y];
    if (!Array.isArray(row) || row.length !== width) return null;
    for (let x = 0; x < width; x++) {
      const value: unknown = row[x];
      if (typeof value === 'number' && Math.abs(value) <= limit) values[y * width + x] = value;
      else if (value === null && mayBeUnknown) values[y * width + x] = Number.NaN;
      else return null;
    }
  }
  return values;
}

function readMask(rows: unknown, width: number, height: number): Uint8Array | null {
  const isRow = (row: unknown) => typeof row === 'string' && row.length === width && /^[#.]*$/.test(row);
  if (!Array.isArray(rows) || rows.length !== height || !rows.every(isRow)) return null;
  const cells = rows.join('');
  return new Uint8Array(cells.length).map((_, pixel) => Number(cells[pixel] === '#'));
}

function readHome(stored: unknown): Position | undefined {
  const { lat, lon } = (stored ?? {}) as Partial<Position>;
  const isPosition = typeof lat === 'number' && typeof lon === 'number' && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return isPosition ? { lat, lon } : undefined;
}

/** Refuses to replace a file of a newer format, without the cost of parsing all of it. */
export function refuseNewerRegion(text: string, path: string): void {
  refuseNewerFormat(path, Number(/"version"\s*:\s*(\d+)/.exec(text)?.[1] ?? VERSION), VERSION);
}

/** Validates the text of a region file. `path` is for messages. */
export function parseRegion(text: string, name: string, path: string): Region {
  const damaged = (fault: string): never => {
    throw new UserError(
      `The region file ${path} is damaged: ${fault}.`,
      `Make it again with: weathergrid precompute ${name} --place PLACE --size WxH`,
    );
  };
  let stored: Record<string, unknown> = {};
  try {
    stored = { ...JSON.parse(text) };
  } catch {
    damaged(text.trim() === '' ? 'it is empty' : 'it is not complete JSON');
  }
  refuseNewerFormat(path, stored.version, VERSION);
  if (stored.version !== VERSION) damaged('it has no format version, so precompute did not write it');
  const { width, height } = stored;
  if (typeof width !== 'number' || typeof height !== 'number' || !isPanelSize({ width, height })) {
    return damaged('its width and height are not the size of a panel');
  }
  const badGrid = (key: string, holding: string) => damaged(`"${key}" is not ${height} rows of ${width} ${holding}`);
  const lit = readMask(stored.mask, width, height) ?? badGrid('mask', 'characters, each # or .');
  const lat = readGrid(stored.lat, width, height, 90) ?? badGrid('lat', 'latitudes');
  const lon = readGrid(stored.lon, width, height, 180) ?? badGrid('lon', 'longitudes');
  if (!lit.includes(1)) damaged('no pixel is lit');
  const elevation = new Float32Array(lit.length).fill(Number.NaN);
  if (stored.elevation !== undefined) {
    elevation.set(readGrid(stored.elevation, width, height, 12_000, true) ?? badGrid('elevation', 'heights'));
  }
  const grid = { width, height, lat, lon, lit };
  const title = typeof stored.title === 'string' ? stored.title : name;
  const landmarks = parseLandmarks(stored, grid);
  const home = readHome(stored.home);
  return {
    name,
    title,
    ...grid,
    elevation,
    gridId: gridIdOf(grid),
    ...(landmarks && { landmarks }),
    ...(home && { home }),
  };
}
