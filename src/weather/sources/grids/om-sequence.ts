// The packed integers of Open-Meteo's .om files, which hold both a chunk's values and the table of chunks.
// A sequence is its first element, then the differences between neighbours in blocks of 128.
import { gridFault } from '../../fetch-error.ts';

const BLOCK = 128;
const LANES = 8;
const UNKNOWN = 32_767;

/** The top two bits of a block's header. The larger values of a block may have their high bits stored apart. */
const PLAIN = 0;
const HIGH_BITS_BY_LIST = 1;
const HIGH_BITS_BY_BITMAP = 2;

interface Element {
  bytes: number;
  mostBits: number;
}

const VALUE: Element = { bytes: 2, mostBits: 16 };
/** Offsets differ by the size of a chunk, so the format's 64 bits are never needed. */
const OFFSET: Element = { bytes: 8, mostBits: 24 };

/** The fault for bytes that break the rules of the file format. */
export const damaged = (what: string) => gridFault(`A grid file is damaged, or in a new format: ${what}.`);

/** Reads forwards through bytes, and never past their end. */
class Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Steps over `length` bytes, and gives the index of the first. */
  take(length: number): number {
    if (this.at + length > this.bytes.length) throw damaged('packed numbers are cut short');
    this.at += length;
    return this.at - length;
  }

  byte(): number {
    return this.bytes[this.take(1)]!;
  }

  littleEndian(length: number): number {
    const start = this.take(length);
    let value = 0;
    for (let i = length - 1; i >= 0; i--) value = value * 256 + this.bytes[start + i]!;
    return value;
  }

  /** The first element of a sequence. Its leading ones count the bytes that follow. */
  firstElement(): number {
    const lead = this.byte();
    if (lead < 128) return lead;
    if (lead < 192) return (lead & 63) * 2 ** 8 + this.byte();
    if (lead < 224) return (lead & 31) * 2 ** 16 + this.littleEndian(2);
    if (lead < 240) return (lead & 15) * 2 ** 24 + this.byte() * 2 ** 16 + this.byte() * 2 ** 8 + this.byte();
    if (lead < 248) return (lead & 7) * 2 ** 32 + this.littleEndian(4);
    throw damaged('a number is too large');
  }

  /** An entry in a list of high bits. */
  listedNumber(): number {
    const lead = this.byte();
    if (lead < 177) return lead;
    if (lead < 241) return 177 + (lead - 177) * 2 ** 8 + this.byte();
    if (lead < 249) return 16_561 + (lead - 241) * 2 ** 16 + this.littleEndian(2);
    return this.littleEndian(lead - 246);
  }
}

/** Values of `width` bits, one after another, low bit first. */
function unpackFlat(cursor: Cursor, count: number, width: number, into: Int32Array): void {
  const { bytes } = cursor;
  const mask = (1 << width) - 1;
  let at = cursor.take((count * width + 7) >> 3);
  let held = 0;
  let heldBits = 0;
  for (let i = 0; i < count; i++) {
    for (; heldBits < width; heldBits += 8) held |= bytes[at++]! << heldBits;
    into[i] = held & mask;
    held >>>= width;
    heldBits -= width;
  }
}

/** A full block is dealt out to eight lanes, each a stream of 16-bit words, and the lanes' words take turns. */
function unpackLanes(cursor: Cursor, width: number, into: Int32Array): void {
  const { view } = cursor;
  const mask = (1 << width) - 1;
  const start = cursor.take(2 * LANES * width);
  for (let first = 0, bit = 0; first < BLOCK; first += LANES, bit += width) {
    const shift = bit & 15;
    const low = start + 2 * LANES * (bit >> 4);
    const high = shift + width > 16 ? low + 2 * LANES : low;
    for (let lane = 0; lane < LANES; lane++) {
      const words = view.getUint16(low + 2 * lane, true) | (view.getUint16(high + 2 * lane, true) << 16);
      into[first + lane] = (words >>> shift) & mask;
    }
  }
}

// Scratch space. Decoding never pauses, so one set serves every caller.
const block = new Int32Array(BLOCK);
const highBits = new Int32Array(BLOCK);
const positions = new Int32Array(BLOCK);

function unpackLowBits(cursor: Cursor, count: number, width: number): void {
  if (width === 0) block.fill(0);
  else if (count === BLOCK) unpackLanes(cursor, width, block);
  else unpackFlat(cursor, count, width, block);
}

function readWithBitmap(cursor: Cursor, count: number, width: number, { mostBits }: Element): void {
  const highWidth = cursor.byte();
  if (width + highWidth > mostBits) throw damaged('a block is too wide');
  const bitmap = cursor.take((count + 7) >> 3);
  let marked = 0;
  for (let i = 0; i < count; i++) if ((cursor.bytes[bitmap + (i >> 3)]! >> (i & 7)) & 1) positions[marked++] = i;
  unpackFlat(cursor, marked, highWidth, highBits);
  unpackLowBits(cursor, count, width);
  for (let i = 0; i < marked; i++) block[positions[i]!]! += highBits[i]! << width;
}

function readWithList(cursor: Cursor, count: number, width: number, element: Element): void {
  const listed = cursor.byte();
  if (listed > count) throw damaged('a block has too many exceptions');
  unpackLowBits(cursor, count, width);
  const isUnpacked = listed > 0 && cursor.bytes[cursor.at] === 255;
  if (isUnpacked) cursor.take(1);
  for (let i = 0; i < listed; i++) {
    const high = isUnpacked ? cursor.littleEndian(element.bytes) : cursor.listedNumber();
    if (high >= 1 << (element.mostBits - width)) throw damaged('a block is too wide');
    highBits[i] = high;
  }
  for (let i = 0; i < listed; i++) {
    const position = cursor.byte();
    if (position >= count) throw damaged('an exception lies outside its block');
    block[position]! += highBits[i]! << width;
  }
}

/** Reads the next `count` differences into `block`. */
function readBlock(cursor: Cursor, count: number, element: Element): void {
  const header = cursor.byte();
  const kind = header >> 6;
  const width = header & 63;
  if (width > element.mostBits) throw damaged('a block is too wide');
  if (kind === PLAIN) unpackLowBits(cursor, count, width);
  else if (kind === HIGH_BITS_BY_LIST) readWithList(cursor, count, width, element);
  else if (kind === HIGH_BITS_BY_BITMAP) readWithBitmap(cursor, count, width, element);
  else block.fill(cursor.littleEndian((width + 7) >> 3));
}

/** The `count` file offsets, 64 at most, in one slot of a table of chunks. */
export function decodeOffsets(bytes: Uint8Array, count: number): number[] {
  const cursor = new Cursor(bytes);
  const offsets = [cursor.firstElement()];
  if (count > 1) readBlock(cursor, count - 1, OFFSET);
  for (let i = 1; i < count; i++) offsets.push(offsets[i - 1]! + block[i - 1]!);
  return offsets;
}

export const LARGEST_CHUNK = 16_384;
const differences = new Int32Array(LARGEST_CHUNK + BLOCK);
const rowBefore = new Int32Array(LARGEST_CHUNK);

export interface Scaling {
  scale: number;
  offset: number;
}

/** Fills `into` with a chunk's values, whose rows are `columns` long. An unknown value is NaN. */
export function decodeChunk(bytes: Uint8Array, columns: number, { scale, offset }: Scaling, into: Float32Array): void {
  const cursor = new Cursor(bytes);
  let sum = cursor.firstElement();
  for (let start = 1; start < into.length; start += BLOCK) {
    readBlock(cursor, Math.min(BLOCK, into.length - start), VALUE);
    differences.set(block, start);
  }
  // The format has no checksum, but damage nearly always changes the length.
  if (cursor.at !== bytes.length) throw damaged('a chunk is longer than its values');
  // The running sum of the differences is each value's step from the one in the row before. Sums wrap at 16 bits.
  const unit = 1 / scale;
  rowBefore.fill(0, 0, columns);
  for (let start = 0; start < into.length; start += columns) {
    for (let column = 0; column < columns; column++) {
      // Even numbers are steps up, and odd ones steps down.
      const zigzag = differences[start + column]!;
      sum = (sum + ((zigzag >> 1) ^ -(zigzag & 1))) | 0;
      const stored = ((sum + rowBefore[column]!) << 16) >> 16;
      rowBefore[column] = stored;
      if (stored === UNKNOWN) into[start + column] = Number.NaN;
      else into[start + column] = Math.fround(stored * unit) - offset;
    }
  }
}
