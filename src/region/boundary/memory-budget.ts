import { isAscii } from 'node:buffer';
import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { UserError } from '../../base/errors.ts';
import { MEGABYTE } from '../../base/numbers.ts';

const MOST_FILE_BYTES = 512 * MEGABYTE;
/** A file's bytes, its coordinates, and their copy in pixels are all in memory at once. */
const COPIES = 3;
/** V8 counts the space for new objects in its limit, but nothing that is kept can stay there. */
const NEW_SPACE_SHARE = 0.15;

/** The heap that a feature takes, beside its fields and its coordinates. */
export const FEATURE_BYTES = 350;
/** The heap that a ring takes on its way to the panel. Its coordinates lie outside the heap. */
export const RING_BYTES = 800;
/** The heap that a point takes while it is an array of its own, in the lists that hold it. */
export const POSITION_BYTES = 130;

const USE_LESS = 'Use a simplified copy, or one with only your region: a panel shows little detail.';
const USE_A_DESKTOP = 'Or run precompute on a computer with more memory, and copy the region file over.';

function mostFileBytes(): number {
  return Math.min(MOST_FILE_BYTES, totalmem() / COPIES, (process.constrainedMemory() || Infinity) / COPIES);
}

function freeHeapBytes(): number {
  const { heap_size_limit, used_heap_size } = getHeapStatistics();
  const estimate = heap_size_limit - Math.max(NEW_SPACE_SHARE * heap_size_limit, 48 * MEGABYTE);
  // Newer versions of Node keep a much larger space for new objects when only the rest is limited.
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const given = Number(/.*--max.old.space.size=(\d+)/.exec(flags)?.[1]) * MEGABYTE;
  return Math.min(estimate, given || Infinity) - used_heap_size;
}

export function tooLarge(path: string): UserError {
  const most = mostFileBytes();
  const isOwnLimit = most < MOST_FILE_BYTES;
  return new UserError(
    `${path} is too large: the limit for a boundary is ${Math.floor(most / MEGABYTE)} MB${isOwnLimit ? ' on this machine' : ''}, once unzipped.`,
    isOwnLimit ? `${USE_LESS} ${USE_A_DESKTOP}` : USE_LESS,
  );
}

export function checkFileSize(path: string, bytes: number): void {
  if (bytes > mostFileBytes()) throw tooLarge(path);
}

/** Adds up a weight for each of some ASCII characters, to foretell what parsing a text will take. */
export function weigh(bytes: Uint8Array, weights: Record<string, number>): number {
  const table = new Uint16Array(256);
  for (const [character, weight] of Object.entries(weights)) table[character.charCodeAt(0)] = weight;
  let sum = 0;
  for (let at = 0; at < bytes.length; at++) sum += table[bytes[at]!]!;
  return sum;
}

/** The most heap that the bytes take as one string. A single letter beyond Latin-1 doubles all of it. */
export const textBytes = (bytes: Buffer) => bytes.length * (isAscii(bytes) ? 1 : 2);

/**
 * What is left for reading one boundary. V8 aborts when its heap is full, with no error to catch,
 * so each reader says what it will need before it takes it. The figures are generous, for 64-bit Node.
 */
export class MemoryBudget {
  #heapLeft = freeHeapBytes();
  #unpacked = 0;

  /** Refuses unless there is room for `bytes` of heap that will soon be free again. */
  checkRoom(path: string, bytes: number): void {
    if (bytes <= this.#heapLeft) return;
    throw new UserError(`${path} is too large for the memory that Node has here.`, `${USE_LESS} ${USE_A_DESKTOP}`);
  }

  /** Books `kept` bytes of heap until the end, and checks that there is room for `temporary` more meanwhile. */
  reserve(path: string, kept: number, temporary = 0): void {
    this.checkRoom(path, kept + temporary);
    this.#heapLeft -= kept;
  }

  /** How much more may be unpacked. Archives inside archives share the one limit. */
  get unpackedLeft(): number {
    return Math.floor(mostFileBytes()) - this.#unpacked;
  }

  countUnpacked(path: string, bytes: number): void {
    if (bytes > this.unpackedLeft) throw tooLarge(path);
    this.#unpacked += bytes;
  }
}
