// Parsed whole, GeoJSON takes several times its size in heap, nearly all of it for the two numbers of each point.
// So the coordinates of a large file stay in its bytes, and are parsed piece by piece for the features that are chosen.
import type { Ring } from '../outline.ts';
import { joinParts } from './curves.ts';
import { flatRing } from './geometry.ts';
import { damaged, isRecord, truncated } from './layer.ts';
import { type MemoryBudget, RING_BYTES } from './memory-budget.ts';

export const LARGE_JSON_BYTES = 2 ** 20;
const PIECE_BYTES = 2 ** 18;
const KEY = Buffer.from('"coordinates"');
const OPEN = '['.charCodeAt(0);
const CLOSE = ']'.charCodeAt(0);
const COLON = ':'.charCodeAt(0);
const SPACE = ' '.charCodeAt(0);
const IS_NUMERIC = new Uint8Array(256);
for (const byte of Buffer.from('0123456789+-.eE,"[] \t\r\n')) IS_NUMERIC[byte] = 1;

function skipSpace(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at]! <= SPACE) at++;
  return at;
}

/** Where the list that opens at `start` ends. Undefined if it holds anything but numbers and lists. */
function endOfList(bytes: Buffer, start: number, file: string): number | undefined {
  let depth = 0;
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte === OPEN) depth++;
    else if (byte === CLOSE && --depth === 0) return at + 1;
    else if (!IS_NUMERIC[byte]) return undefined;
  }
  throw truncated(file, 'its JSON stops before the end');
}

/** How many lists open at `start`: 1 for a point, 2 for a ring, and so on. */
function depthAt(bytes: Buffer, start: number): number {
  let depth = 0;
  for (let at = start; bytes[at] === OPEN; at = skipSpace(bytes, at + 1)) depth++;
  return depth;
}

/** The same JSON, with `"coordinatesAt": OFFSET` in place of each list of coordinates that is longer than that. */
export function withoutCoordinates(bytes: Buffer, file: string): Buffer {
  // The system gives no memory to the pages that stay unwritten.
  const stripped = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  let copied = 0;
  for (let key = bytes.indexOf(KEY); key >= 0; key = bytes.indexOf(KEY, Math.max(key + 1, copied))) {
    const colon = skipSpace(bytes, key + KEY.length);
    const start = skipSpace(bytes, colon + 1);
    const end = bytes[colon] === COLON && depthAt(bytes, start) > 1 && endOfList(bytes, start, file);
    const reference = `"coordinatesAt":${start}`;
    if (!end || end - key < reference.length) continue;
    length += bytes.copy(stripped, length, copied, key);
    length += stripped.write(reference, length);
    copied = end;
  }
  return copied === 0 ? bytes : stripped.subarray(0, length + bytes.copy(stripped, length, copied));
}

function parsePoints(list: string, file: string): Ring {
  let points: unknown;
  try {
    points = JSON.parse(list);
  } catch {
    throw damaged(file, 'the coordinates of a shape are not valid JSON');
  }
  return flatRing(points, file);
}

function parseRing(ring: Buffer, file: string): Ring {
  if (ring.length <= PIECE_BYTES) return parsePoints(ring.toString('latin1'), file);
  const pieces: Ring[] = [];
  for (let start = ring.indexOf(OPEN, 1); start >= 0; ) {
    const close = ring.indexOf(CLOSE, start + PIECE_BYTES);
    const end = close < 0 ? ring.length - 1 : Math.min(close + 1, ring.length - 1);
    pieces.push(parsePoints(`[${ring.toString('latin1', start, end).trimEnd().replace(/,$/, '')}]`, file));
    start = ring.indexOf(OPEN, end);
  }
  return joinParts(pieces);
}

/** Nested lists as in GeoJSON, with flat rings. */
function parseNestedLists(list: Buffer, file: string): unknown {
  if (depthAt(list, 0) === 2 && list[skipSpace(list, list.indexOf(OPEN, 1) + 1)] !== CLOSE)
    return parseRing(list, file);
  const members: unknown[] = [];
  for (let start = list.indexOf(OPEN, 1); start >= 0; ) {
    const end = endOfList(list, start, file)!;
    members.push(parseNestedLists(list.subarray(start, end), file));
    start = list.indexOf(OPEN, end);
  }
  return members;
}

function countRings(list: Buffer): number {
  let count = 0;
  for (let at = 0; at < list.length; at++) if (list[at] === OPEN && depthAt(list, at) === 2) count++;
  return count;
}

/** Puts back into a geometry what `withoutCoordinates` took out of `bytes`. */
export function withCoordinates(geometry: unknown, bytes: Buffer, file: string, memory: MemoryBudget): unknown {
  if (!isRecord(geometry)) return geometry;
  const { type, geometries, coordinatesAt: start } = geometry;
  if (Array.isArray(geometries))
    return { type, geometries: geometries.map((part) => withCoordinates(part, bytes, file, memory)) };
  if (typeof start !== 'number') return geometry;
  const list = bytes.subarray(start, endOfList(bytes, start, file));
  if (list.length > PIECE_BYTES) memory.checkRoom(file, countRings(list) * RING_BYTES);
  return { type, coordinates: parseNestedLists(list, file) };
}
