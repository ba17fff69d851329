import { quoted } from '../../base/errors.ts';
import { MOST_DEPTH, SHAPE_TYPES, type Shape, shapeOfParts, shapeOfPoints } from './curves.ts';
import { damaged, truncated } from './layer.ts';

/** A type, with any mark for heights and measures, up to its bracket or the word EMPTY. */
export const WKT_TYPE = `(LINEARRING|${SHAPE_TYPES.join('|')})\\s*(?:ZM|Z|M)?\\s*(?=\\(|EMPTY\\b)`;

const TYPE = new RegExp(`\\s*${WKT_TYPE}`, 'iy');
const EMPTY = /\s*EMPTY/iy;
const OPEN = /\s*\(/y;
const CLOSE = /\s*\)/y;
const COMMA = /\s*,/y;
const NUMBER = '[-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:E[-+]?\\d+)?';
const POINT = new RegExp(`\\s*(${NUMBER})\\s+(${NUMBER})(?:\\s+(?:${NUMBER}|NAN|NULL)){0,2}`, 'iy');

/** The parts of these are polygons, though they are written with no type. */
const OF_POLYGONS = /^(MULTIPOLYGON|MULTISURFACE|POLYHEDRALSURFACE|TIN)$/;

/** Parses the well-known text of one shape, from `start` to the `end` that it returns. Heights and measures are dropped. */
export function parseWkt(text: string, start: number, file: string): { shape: Shape; end: number } {
  let at = start;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  function fault() {
    if (!text.includes(')', at)) return truncated(file, 'a closing bracket is missing');
    const excerpt = text.slice(at, at + 30).replace(/\s+/g, ' ');
    return damaged(file, `its WKT cannot be read at ${quoted(excerpt.trim())}`);
  }

  function readShape(impliedType: string, depth: number): Shape {
    const type = take(TYPE)?.[1]?.toUpperCase() ?? impliedType;
    if (take(EMPTY)) return shapeOfParts('GEOMETRYCOLLECTION', []);
    if (depth > MOST_DEPTH || !take(OPEN)) throw fault();
    const numbers: number[] = [];
    const parts: Shape[] = [];
    const hasPoints = /^((MULTI)?POINT|(LINE|CIRCULAR)STRING|LINEARRING)$/.test(type);
    const partType = type === 'MULTIPOINT' ? 'POINT' : OF_POLYGONS.test(type) ? 'POLYGON' : 'LINESTRING';
    do {
      const point = hasPoints && take(POINT);
      if (point) numbers.push(Number(point[1]), Number(point[2]));
      else if (hasPoints && type !== 'MULTIPOINT') throw fault();
      else parts.push(readShape(partType, depth + 1));
    } while (take(COMMA));
    if (!take(CLOSE)) throw fault();
    return hasPoints ? shapeOfPoints(type, new Float64Array(numbers)) : shapeOfParts(type, parts);
  }
  return { shape: readShape('', 0), end: at };
}
