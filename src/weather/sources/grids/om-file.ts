// Reads parts of an .om file, version 3, by byte range. Every size and offset is checked before it is used.
//
//   | chunks of each array ... | their tables of chunks | records | root record | trailer |
import { damaged, decodeChunk, decodeOffsets, LARGEST_CHUNK, type Scaling } from './om-sequence.ts';

/** Where a file's bytes come from. Each call gives exactly what was asked for, or throws. */
export interface ByteSource {
  /** The last `length` bytes, or the whole of a shorter file, and the file's size. */
  tail(length: number): Promise<{ bytes: Uint8Array; size: number }>;
  range(offset: number, length: number): Promise<Uint8Array>;
}

interface Span {
  offset: number;
  length: number;
}

/** How an array of `nx` columns and `ny` rows is cut up. Chunks count row by row, and those at an edge are cut short. */
export interface Chunking {
  nx: number;
  ny: number;
  chunkColumns: number;
  chunkRows: number;
}

export interface OmArray extends Chunking, Scaling {
  table: Span;
  unit: string;
}

/** Some chunks of an array, by number. */
export interface Selection {
  array: OmArray;
  chunks: number[];
}

/** With their bytes one after another, and the length of each. */
export interface PackedChunks extends Selection {
  bytes: Uint8Array;
  lengths: number[];
}

interface OmRecord {
  name: string;
  type: number;
  children: Span[];
  view: DataView;
  /** Where its value, or an array's dimensions, start. */
  payload: number;
}

const TRAILER = 24;
/** Enough for the records of the largest real files, so that one request finds every variable. */
const TAIL = 32 * 1024;
const INTEGER = 7;
const TEXT = 11;
const FLOAT_ARRAY = 20;
const isArrayType = (type: number) => type >= 12 && type <= 21;
const OFFSETS_IN_A_SLOT = 64;

const MOST_CHILDREN = 2000;
const LARGEST_RECORD = 64 * 1024;
const LARGEST_SLOT = 1024;
const LONGEST_SIDE = 20_000;
const SMALLEST_CHUNK_SIDE = 4;
/** A request costs about as much as this many unwanted bytes between two wanted spans. */
const LARGEST_GAP = 4096;
const LONGEST_REQUEST = 2 ** 20;

const decoder = new TextDecoder();
const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function u64(view: DataView, at: number): number {
  if (at + 8 > view.byteLength) throw damaged('a record is cut short');
  return view.getUint32(at, true) + view.getUint32(at + 4, true) * 2 ** 32;
}

function textIn(view: DataView, at: number, length: number): string {
  if (at + length > view.byteLength) throw damaged('a record is cut short');
  return decoder.decode(new Uint8Array(view.buffer, view.byteOffset + at, length));
}

/** The bytes of a single value, by the type of its record. */
const VALUE_SIZES = [0, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

function parseRecord(bytes: Uint8Array): OmRecord {
  const view = viewOf(bytes);
  if (bytes.length < 8) throw damaged('a record is cut short');
  const type = view.getUint8(0);
  const count = view.getUint32(4, true);
  if (count > MOST_CHILDREN) throw damaged('a record has too many parts');
  const links = isArrayType(type) ? 40 : 8;
  const children = Array.from({ length: count }, (_, i) => ({
    length: u64(view, links + 8 * i),
    offset: u64(view, links + 8 * (count + i)),
  }));
  const payload = links + 16 * count;
  const size = isArrayType(type) ? 16 * u64(view, 24) : type === TEXT ? 8 + u64(view, payload) : VALUE_SIZES[type];
  // A kind of record that we do not know has no name that we could find, and so is never used.
  const name = size === undefined ? '' : textIn(view, payload + size, view.getUint16(2, true));
  return { name, type, children, view, payload };
}

function textOf(record?: OmRecord): string | undefined {
  return record?.type === TEXT ? textIn(record.view, record.payload + 8, u64(record.view, record.payload)) : undefined;
}

export const chunksAcross = ({ nx, chunkColumns }: Chunking) => Math.ceil(nx / chunkColumns);
export const chunkCount = (array: Chunking) => chunksAcross(array) * Math.ceil(array.ny / array.chunkRows);
const slotCount = (array: Chunking) => Math.ceil((chunkCount(array) + 1) / OFFSETS_IN_A_SLOT);

function arrayOf({ type, view, payload }: OmRecord, unit = ''): OmArray {
  if (type !== FLOAT_ARRAY || view.getUint8(1) !== 0) throw damaged('a variable is not stored as 16-bit steps');
  if (u64(view, 24) !== 2) throw damaged('a variable does not have two dimensions');
  const ny = u64(view, payload);
  const nx = u64(view, payload + 8);
  const chunkRows = u64(view, payload + 16);
  const chunkColumns = u64(view, payload + 24);
  const isSized = (side: number, chunk: number) =>
    side >= 1 && side <= LONGEST_SIDE && chunk >= Math.min(side, SMALLEST_CHUNK_SIDE);
  if (!isSized(nx, chunkColumns) || !isSized(ny, chunkRows) || chunkColumns * chunkRows > LARGEST_CHUNK) {
    throw damaged('a variable has an impossible size');
  }
  const table = { length: u64(view, 8), offset: u64(view, 16) };
  const scale = view.getFloat32(32, true);
  const offset = view.getFloat32(36, true);
  if (!(scale > 0 && Number.isFinite(scale + offset))) throw damaged('a variable has an impossible scale');
  const array = { nx, ny, chunkColumns, chunkRows, scale, offset, table, unit };
  if (table.length % slotCount(array) !== 0) throw damaged('a table does not fit its variable');
  return array;
}

/** Joins spans that lie close together, and says which request holds each. */
function planRequests(spans: Span[]): Map<Span, Span> {
  const requests = new Map<Span, Span>();
  let request: Span | undefined;
  for (const span of spans.toSorted((a, b) => a.offset - b.offset)) {
    const end = span.offset + span.length;
    if (
      request &&
      span.offset <= request.offset + request.length + LARGEST_GAP &&
      end - request.offset <= LONGEST_REQUEST
    ) {
      request.length = Math.max(request.length, end - request.offset);
    } else request = { ...span };
    requests.set(span, request);
  }
  return requests;
}

const slotOf = (entry: number) => Math.floor(entry / OFFSETS_IN_A_SLOT);
/** The slots of the table that say where the chunks begin and end. */
const slotsOf = (chunks: number[]) => [...new Set(chunks.flatMap((chunk) => [slotOf(chunk), slotOf(chunk + 1)]))];

function slotSpans({ array, chunks }: Selection): Span[] {
  const length = array.table.length / slotCount(array);
  return slotsOf(chunks).map((slot) => ({ offset: array.table.offset + slot * length, length }));
}

/** Where the chunks lie, given the bytes of their slots. */
function chunkSpans({ array, chunks }: Selection, slots: Uint8Array[]): Span[] {
  const offsets = new Map<number, number[]>();
  for (const [i, slot] of slotsOf(chunks).entries()) {
    const left = chunkCount(array) + 1 - slot * OFFSETS_IN_A_SLOT;
    offsets.set(slot, decodeOffsets(slots[i]!, Math.min(left, OFFSETS_IN_A_SLOT)));
  }
  const offsetOf = (entry: number) => offsets.get(slotOf(entry))![entry % OFFSETS_IN_A_SLOT]!;
  return chunks.map((chunk) => ({ offset: offsetOf(chunk), length: offsetOf(chunk + 1) - offsetOf(chunk) }));
}

/** The most wasteful kind of block takes six bytes for a value. */
const longestChunk = ({ chunkColumns, chunkRows }: Chunking) => 6 * chunkColumns * chunkRows + 64;

export type OmFile = Awaited<ReturnType<typeof openOmFile>>;

export async function openOmFile(source: ByteSource) {
  const { bytes: tail, size } = await source.tail(TAIL);
  const tailOffset = size - tail.length;
  const trailer = viewOf(tail.subarray(-TRAILER));
  if (tail.length < TRAILER || textIn(trailer, 0, 3) !== 'OM\x03') throw damaged('it does not end as version 3 does');

  /** The bytes of each span of each list. All are planned together, so that neighbours share a request. */
  async function read(lists: Span[][]): Promise<Uint8Array[][]> {
    const requests = planRequests(lists.flat().filter(({ offset }) => offset < tailOffset));
    const fetch = async (span: Span) => [span, await source.range(span.offset, span.length)] as const;
    const replies = new Map(await Promise.all([...new Set(requests.values())].map(fetch)));
    function bytesOf(span: Span): Uint8Array {
      const request = requests.get(span);
      const start = span.offset - (request?.offset ?? tailOffset);
      return (request ? replies.get(request)! : tail).subarray(start, start + span.length);
    }
    return lists.map((spans) => spans.map(bytesOf));
  }

  function checked(spans: Span[], longest: number): Span[] {
    if (spans.every(({ offset, length }) => length >= 1 && length <= longest && offset + length <= size)) return spans;
    throw damaged('a part has an impossible size or place');
  }

  async function readRecords(spans: Span[]): Promise<OmRecord[]> {
    const total = spans.reduce((sum, { length }) => sum + length, 0);
    if (total > LONGEST_REQUEST) throw damaged('its records are too large');
    const [records] = await read([checked(spans, LARGEST_RECORD)]);
    return records!.map(parseRecord);
  }

  const root = (await readRecords([{ offset: u64(trailer, 8), length: u64(trailer, 16) }]))[0]!;
  const records = await readRecords(root.children);
  const find = (name: string) => records.find((record) => record.name === name);

  return {
    text: (name: string) => textOf(find(name)),
    integer(name: string): number | undefined {
      const record = find(name);
      return record?.type === INTEGER ? u64(record.view, record.payload) : undefined;
    },
    /** The variable of that name, if there is one. Without a name, the root of a file that holds a single array. */
    async array(name?: string): Promise<OmArray | undefined> {
      const record = name === undefined ? root : find(name);
      if (!record) return undefined;
      const children = await readRecords(record.children);
      return arrayOf(record, textOf(children.find((child) => child.name === 'unit')));
    },
    /** Reads the tables of all the arrays together, and then all their chunks. */
    async fetchChunks(wanted: Selection[]): Promise<PackedChunks[]> {
      const slots = await read(wanted.map((each) => checked(slotSpans(each), LARGEST_SLOT)));
      const chunks = await read(
        wanted.map((each, i) => checked(chunkSpans(each, slots[i]!), longestChunk(each.array))),
      );
      return chunks.map((parts, i) => ({
        ...wanted[i]!,
        bytes: Buffer.concat(parts),
        lengths: parts.map(({ length }) => length),
      }));
    },
  };
}

/** The values of the nth chunk start at n times the size of a whole chunk. One at an edge leaves the rest NaN. */
export function decodeChunks({ array, chunks, bytes, lengths }: PackedChunks): Float32Array {
  const { nx, ny, chunkColumns, chunkRows } = array;
  const across = chunksAcross(array);
  const cells = new Float32Array(chunks.length * chunkColumns * chunkRows).fill(Number.NaN);
  let at = 0;
  for (const [n, chunk] of chunks.entries()) {
    const columns = Math.min(chunkColumns, nx - (chunk % across) * chunkColumns);
    const rows = Math.min(chunkRows, ny - Math.floor(chunk / across) * chunkRows);
    const start = n * chunkColumns * chunkRows;
    decodeChunk(bytes.subarray(at, at + lengths[n]!), columns, array, cells.subarray(start, start + columns * rows));
    at += lengths[n]!;
  }
  return cells;
}
