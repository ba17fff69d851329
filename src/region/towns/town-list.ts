// The shipped list of towns, as columns that are searched where they lie: objects for all would take 100 MB.
// A file is a line of JSON, padded to a multiple of four bytes, and then its columns, widest first, little-endian.

import { firstIndexWhere } from '../../base/binary-search.ts';
import { rounded } from '../../base/numbers.ts';
import { fold } from '../../base/suggest.ts';
import { keyOf } from '../atlas/place-index.ts';
import type { Position } from '../region.ts';
import { readShipped } from '../shipped-data.ts';

/** Positions are in 16 bits each, which is within 350 m. */
export const STEPS_PER_LAT = 0xffff / 180;
export const STEPS_PER_LON = 0xffff / 360;
/** A size is a byte that grows by this much with each doubling of the population. */
export const SIZES_PER_DOUBLING = 8;

/** The part of one country that a town is in. `subdivision` is an index of the atlas's shapes. */
export type Area = [subdivision: number, name: string, countryCode: string];

export interface Town extends Position {
  index: number;
  name: string;
  population: number;
  area: Area;
}

/** Texts in the order of their keys. */
export interface SortedNames {
  count: number;
  /** In bytes. */
  lengths: Uint8Array;
  textAt(index: number): string;
  keyAt(index: number): string;
}

export interface TownList {
  names: SortedNames;
  lat: Uint16Array;
  lon: Uint16Array;
  size: Uint8Array;
  area: Uint16Array;
  areas: Area[];
  /** English names by ISO code. */
  countries: Record<string, string>;
}

/** Other names of towns. */
export interface Aliases {
  names: SortedNames;
  /** Twice the town's index, plus 1 for a name that counts as much as the town's own. */
  target: Uint32Array;
}

const SHORT_FORMS: Record<string, string> = {
  ft: 'fort',
  mt: 'mount',
  ste: 'st',
  sainte: 'st',
  sankt: 'st',
  sint: 'st',
};

/** The list is sorted by this, so a change here needs scripts/data/towns.ts to be run again. */
export function townKey(name: string): string {
  // The first test is only for speed: half of all names are one plain word.
  if (/^[A-Za-z]*$/.test(name)) return name.toLowerCase();
  return keyOf(fold(name).replace(/\b(ft|mt|ste|sainte|sankt|sint)(?= )/g, (word) => SHORT_FORMS[word]!));
}

async function openColumns(file: string) {
  const bytes = await readShipped(file);
  let at = bytes.indexOf('\n') + 1;
  const header = JSON.parse(bytes.toString('utf8', 0, at));
  const count: number = header.count;

  function column<Column>(Type: {
    new (buffer: ArrayBuffer, at: number, count: number): Column;
    BYTES_PER_ELEMENT: number;
  }) {
    const start = bytes.byteOffset + at;
    at += count * Type.BYTES_PER_ELEMENT;
    return new Type(bytes.buffer as ArrayBuffer, start, count);
  }

  /** The last two columns: the length of each text, and then all the texts. */
  function names(toKey: (text: string) => string): SortedNames {
    const lengths = column<Uint8Array>(Uint8Array);
    const starts = new Uint32Array(count + 1).fill(at, 0, 1);
    for (let i = 0; i < count; i++) starts[i + 1] = starts[i]! + lengths[i]!;
    const textAt = (index: number) => bytes.toString('utf8', starts[index], starts[index + 1]);
    return { count, lengths, textAt, keyAt: (index) => toKey(textAt(index)) };
  }
  return { header, column, names };
}

export async function readTowns(): Promise<TownList> {
  const { header, column, names } = await openColumns('towns.bin.gz');
  const lat = column<Uint16Array>(Uint16Array);
  const lon = column<Uint16Array>(Uint16Array);
  const area = column<Uint16Array>(Uint16Array);
  const size = column<Uint8Array>(Uint8Array);
  return { lat, lon, area, size, names: names(townKey), areas: header.areas, countries: header.countries };
}

export async function readAliases(): Promise<Aliases> {
  const { column, names } = await openColumns('town-aliases.bin.gz');
  return { target: column<Uint32Array>(Uint32Array), names: names((key) => key) };
}

export function positionAt({ lat, lon }: TownList, index: number): Position {
  return { lat: rounded(lat[index]! / STEPS_PER_LAT - 90, 3), lon: rounded(lon[index]! / STEPS_PER_LON - 180, 3) };
}

export const populationAt = ({ size }: TownList, index: number) => 2 ** (size[index]! / SIZES_PER_DOUBLING);

export function townAt(towns: TownList, index: number): Town {
  const area = towns.areas[towns.area[index]!]!;
  const population = populationAt(towns, index);
  return { index, name: towns.names.textAt(index), ...positionAt(towns, index), population, area };
}

/** The indices of the names that have this key or, with `isPrefix`, one that starts with it. */
export function indicesOf(names: SortedNames, key: string, isPrefix = false): number[] {
  const first = firstIndexWhere(names.count, (index) => names.keyAt(index) >= key);
  const beyond = key + (isPrefix ? '\uffff' : '\0');
  const end = firstIndexWhere(names.count, (index) => names.keyAt(index) >= beyond);
  return Array.from({ length: end - first }, (_, n) => first + n);
}
