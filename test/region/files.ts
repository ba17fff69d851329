import iconv from 'iconv-lite';
import { readMapData } from '../../src/region/landmarks/find-landmarks.ts';
import { precompute } from '../../src/region/precompute.ts';
import { maskRows } from '../../src/region/region-format.ts';
import { temporaryHome } from '../support/home.ts';

/** precompute keeps the atlas only while something else holds it, and reading it again for each test is slow. */
export const MAP_DATA = await readMapData();

/** A closed rectangle, clockwise as a shapefile's outer rings are. */
export const rectangle = (west, south, east, north) => [
  [west, south],
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

export const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
export const feature = (geometry, properties = {}) => ({ type: 'Feature', properties, geometry });
export const collection = (...features) => ({ type: 'FeatureCollection', features });

/** Two lands on a 6x4 panel of whole degrees. The first has a lake. */
export const LAKELAND = [rectangle(0, 0, 3, 3), rectangle(1, 1, 2, 2).reverse()];
export const ISLE = [rectangle(4, 2, 6, 4)];
export const BOTH_MASK = ['....##', '###.##', '#.#...', '###...'];
export const LAKELAND_MASK = ['......', '###...', '#.#...', '###...'];
export const ISLE_MASK = ['....##', '....##', '......', '......'];

/** Writes the files in a new folder, and precomputes from the first. */
export function precomputeFiles(files, request = {}) {
  const home = temporaryHome();
  for (const [name, data] of Object.entries(files)) {
    home.write(name, typeof data === 'string' || data instanceof Uint8Array ? data : JSON.stringify(data));
  }
  const boundary = home.path(Object.keys(files)[0]);
  return precompute({ name: 'map', width: 6, height: 4, bbox: [0, 0, 6, 4], boundary, ...request });
}

export const maskOfFiles = async (files, request) => maskRows((await precomputeFiles(files, request)).region);

/** The cause and remedy of the UserError that a promise must end in. */
export async function refusal(promise) {
  const error = await promise.then(
    () => new Error('It was not refused.'),
    (thrown) => thrown,
  );
  if (error.name !== 'UserError') throw error;
  return `${error.message} ${error.remedy}`;
}

const int32s = (...values) => Buffer.from(Int32Array.from(values).buffer);
const bigInt32s = (...values) => int32s(...values).swap32();
const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);

function shapeBytes(rings, type) {
  if (!rings) return int32s(0);
  const points = rings.flat();
  if (type === 1) return Buffer.concat([int32s(type), doubles(points[0])]);
  const starts = rings.map((_, index) => rings.slice(0, index).flat().length);
  const heights = type === 15 ? Array(2 + points.length).fill(7) : [];
  const counts = int32s(rings.length, points.length, ...starts);
  return Buffer.concat([int32s(type), doubles([0, 0, 0, 0]), counts, doubles([...points.flat(), ...heights])]);
}

function withHeader(body, type) {
  const header = [bigInt32s(9994, 0, 0, 0, 0, 0, (100 + body.length) / 2), int32s(1000, type), Buffer.alloc(64)];
  return Buffer.concat([...header, body]);
}

/** `unstated` bytes follow each record without being counted in its length, as in files of the US Census. */
export function shpAndShx(shapes, { type = 5, unstated = 0 } = {}) {
  const records = [];
  const index = [];
  let offset = 100;
  for (const rings of shapes) {
    const bytes = shapeBytes(rings, type);
    records.push(Buffer.concat([bigInt32s(records.length + 1, bytes.length / 2), bytes, Buffer.alloc(unstated)]));
    index.push(bigInt32s(offset / 2, bytes.length / 2));
    offset += records.at(-1).length;
  }
  return { shp: withHeader(Buffer.concat(records), type), shx: withHeader(Buffer.concat(index), type) };
}

/** A table with the one field NAME. A name that starts with `*` is a deleted row. */
export function dbfOf(names, { encoding = 'utf-8', languageByte = 0, padding = ' ' } = {}) {
  const header = Buffer.alloc(65);
  header.writeUInt32LE(names.length, 4);
  header.writeUInt16LE(65, 8);
  header.writeUInt16LE(41, 10);
  header.write('NAME', 32);
  Object.assign(header, { 0: 3, 29: languageByte, 43: 'C'.charCodeAt(0), 48: 40, 64: 0x0d });
  const rows = names.map((name) => {
    const row = Buffer.alloc(41, padding);
    iconv.encode(name.startsWith('*') ? name : ` ${name}`, encoding).copy(row);
    return row;
  });
  return Buffer.concat([header, ...rows]);
}

export function shapefileOf(shapes = [LAKELAND, ISLE], names = ['Lakeland', 'Isle'], options = {}) {
  const { shp, shx } = shpAndShx(shapes, options);
  return { 'map.shp': shp, 'map.shx': shx, 'map.dbf': dbfOf(names, options) };
}
