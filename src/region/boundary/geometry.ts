import { boundsArea, boundsMeet, boundsOf, type Ring, ringOf } from '../outline.ts';
import { damaged, isRecord } from './layer.ts';
import { type MemoryBudget, POSITION_BYTES, RING_BYTES } from './memory-budget.ts';

/** What a geometry holds: polygons, and the kinds of shape that enclose nothing. */
export interface FoundShapes {
  polygons: Ring[][];
  /** Lines are decoded only if there is a list for them. */
  lines?: Ring[];
  others: Set<'points' | 'lines'>;
}

/** Exports from spreadsheets and databases may have their numbers in quotes. */
function isNumeric(value: unknown): boolean {
  return Number.isFinite(typeof value === 'string' && value.trim() ? Number(value) : value);
}

function isPosition(position: unknown): boolean {
  return Array.isArray(position) && isNumeric(position[0]) && isNumeric(position[1]);
}

function isAllFinite(ring: Ring): boolean {
  for (let at = 0; at < ring.length; at++) if (!Number.isFinite(ring[at])) return false;
  return true;
}

export function flatRing(ring: unknown, file: string): Ring {
  if (ring instanceof Float64Array && isAllFinite(ring)) return ring;
  if (Array.isArray(ring) && ring.every(isPosition)) return ringOf(ring);
  throw damaged(file, 'the coordinates of a shape are not rings of number pairs');
}

function positionsOf(ring: Ring): number[][] {
  return Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i]!, ring[2 * i + 1]!]);
}

/** Some converters list the hole first, or put every island into one polygon. */
function isMisnested(rings: Ring[]): boolean {
  if (rings.length < 2) return false;
  const outer = boundsOf(rings[0]!);
  const holes = rings.slice(1).map(boundsOf);
  return holes.some((hole) => !boundsMeet(hole, outer) || boundsArea(hole) > boundsArea(outer));
}

/** A ring round one point, or along one line of the grid, cannot be fitted to a panel. */
export function hasExtent(ring: Ring): boolean {
  const { minX, minY, maxX, maxY } = boundsOf(ring);
  return ring.length >= 6 && maxX > minX && maxY > minY;
}

/** Sorts loose rings into polygons with holes. */
export async function nestedPolygons(rings: Ring[], file: string, memory: MemoryBudget): Promise<Ring[][]> {
  if (rings.length < 2) return rings.map((ring) => [ring]);
  memory.checkRoom(file, POSITION_BYTES * rings.reduce((count, ring) => count + ring.length / 2, 0));
  const { nestRings } = await import('./nest-rings.ts');
  return nestRings(rings.map(positionsOf)).map((nested) => nested.map(ringOf));
}

/** Validates a GeoJSON geometry, and adds what it holds to `shapes`. */
export async function collectShapes(
  geometry: unknown,
  shapes: FoundShapes,
  file: string,
  memory: MemoryBudget,
): Promise<void> {
  if (!isRecord(geometry)) return;
  const { type, coordinates, geometries } = geometry;
  const parts = String(type).startsWith('Multi') && Array.isArray(coordinates) ? coordinates : [coordinates];
  if (type === 'Point' || type === 'MultiPoint') shapes.others.add('points');
  else if (type === 'LineString' || type === 'MultiLineString') {
    shapes.others.add('lines');
    if (!shapes.lines) return;
    memory.reserve(file, parts.length * RING_BYTES);
    for (const line of parts) shapes.lines.push(flatRing(line, file));
  } else if (Array.isArray(geometries)) for (const part of geometries) await collectShapes(part, shapes, file, memory);
  else if (type !== 'Polygon' && type !== 'MultiPolygon') throw damaged(file, 'a geometry is of no known type');
  else {
    for (const polygon of parts) {
      const written: unknown[] = Array.isArray(polygon) ? polygon : [polygon];
      memory.reserve(file, written.length * RING_BYTES);
      const rings = written.map((ring) => flatRing(ring, file)).filter(hasExtent);
      if (isMisnested(rings))
        for (const nested of await nestedPolygons(rings, file, memory)) shapes.polygons.push(nested);
      else if (rings.length > 0) shapes.polygons.push(rings);
    }
  }
}
