// Planes as text, which is how a download holds them and how the cache stores them.

import { constants, deflateSync, inflateSync } from 'node:zlib';
import { FIELDS, type Field } from '../../model/quantities.ts';
import { compact } from '../../model/series.ts';
import { packColumn, unpackColumn } from '../../site-data/column.ts';
import type { Planes } from './planes.ts';

export type PackedPlanes = Partial<Record<Field, string>>;

/** Finer than the models themselves store, and coarse enough to pack well. The others have two. */
const DECIMALS: Partial<Record<Field, number>> = { cloudCover: 1, humidity: 1, reportedKind: 0 };
const decimalsOf = (field: Field) => DECIMALS[field] ?? 2;

/** The checksum in zlib shows up a damaged card. */
export function packPlane(values: Float32Array, decimals: number): string {
  // Weather has runs but no repeated phrases, so the search for those would only cost time.
  return deflateSync(packColumn(values, decimals), { strategy: constants.Z_RLE }).toString('base64');
}

/** Gives `into`, or nothing if `text` is damaged or has another number of values. */
export function unpackPlane(text: string, decimals: number, into: Float32Array): Float32Array | undefined {
  try {
    const bytes = inflateSync(Buffer.from(text, 'base64'), { maxOutputLength: into.byteLength });
    return bytes.length === into.byteLength ? unpackColumn(bytes, decimals, into) : undefined;
  } catch {
    return undefined;
  }
}

export function packPlanes(planes: Planes): PackedPlanes {
  const { snow, precipitation } = planes;
  // Snow is a part of the precipitation, but each may have come from another model.
  if (snow && precipitation) for (let n = 0; n < snow.length; n++) snow[n] = Math.min(snow[n]!, precipitation[n]!);
  const packed: PackedPlanes = {};
  for (const field of FIELDS) if (planes[field]) packed[field] = packPlane(planes[field], decimalsOf(field));
  return packed;
}

/** One field's planes of `length` values, hour after hour, for the lit and the unlit pixels. None if one is damaged. */
export function unpackSeries(field: Field, texts: (string | undefined)[], length: number, litCount: number) {
  const unlitCount = length - litCount;
  const lit = new Float32Array(texts.length * litCount);
  const unlit = new Float32Array(texts.length * unlitCount);
  const plane = new Float32Array(length);
  for (const [step, text] of texts.entries()) {
    if (text === undefined) plane.fill(Number.NaN);
    else if (!unpackPlane(text, decimalsOf(field), plane)) return undefined;
    lit.set(plane.subarray(0, litCount), step * litCount);
    unlit.set(plane.subarray(litCount), step * unlitCount);
  }
  return { lit: compact(lit), unlit };
}
