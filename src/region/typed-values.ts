import { quoted, UserError } from '../base/errors.ts';
import type { Box } from './grid.ts';
import type { Size } from './panel-size.ts';
import { KM_PER_MILE } from './region.ts';

/** A decimal as people type or paste it: with a point or a comma, any kind of minus, and perhaps a degree sign. */
export function parseDecimal(text: string): number {
  const plain = text.normalize('NFKC').trim().replace(/^[−–]/, '-').replace(',', '.').replace(/\s*°$/, '');
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
}

export function parseSize(text: string): Size {
  const [, width, height] = /^\s*(\d+)\s*[x×*,]\s*(\d+)\s*$/i.exec(text) ?? [];
  if (width && height) return { width: Number(width), height: Number(height) };
  throw new UserError(`--size ${quoted(text)} is not a size.`, 'Give the width and height in pixels, such as 64x32.');
}

/** A distance in kilometres, from such as "100", "100 km" or "60mi". */
export function parseRadius(text: string): number {
  const [, number = '', unit = 'km'] = /^(.*?)\s*(kms?|kilomet(?:er|re)s?|mi|miles?)?\.?$/i.exec(text.trim()) ?? [];
  // No radius needs three decimals, so "1,000" is a thousand.
  const size = parseDecimal(number.replace(/^([1-9])[,.\s](\d{3})$/, '$1$2'));
  if (Number.isFinite(size)) return /^m/i.test(unit) ? size * KM_PER_MILE : size;
  throw new UserError(
    `--radius ${quoted(text)} is not a distance.`,
    'Give kilometres or miles, such as 100km or 60mi.',
  );
}

export function parseBox(text: string): Box {
  const bare = text.replace(/^\s*[[(]|[\])]\s*$/g, '').trim();
  // Commas part the numbers unless something else does, in which case they are decimal commas.
  const readings = [',', ';', /,?\s+/].map((separator) => bare.split(separator).map(parseDecimal));
  const box = readings.find((numbers) => numbers.length === 4 && numbers.every(Number.isFinite));
  if (box) return box as Box;
  throw new UserError(
    `--bbox ${quoted(text)} is not four numbers.`,
    'Give west,south,east,north in decimal degrees, such as --bbox=-7.7,54.6,-0.7,60.9.',
  );
}

/** Whether the value of `--crs` is the path of a file that holds the definition. */
export const isCrsFile = (crs: string) => /\.(prj|wkt|txt)$/i.test(crs);
