// An alert's shapes, checked and cut down to what the maps can show.
import { destination } from '@turf/destination';
import { clamp, rounded } from '../../../base/numbers.ts';
import { turnsTowards, unwrapPolygon } from '../../../region/longitude.ts';
import { type Bounds, boundsMeet, boundsOf, middleX, type Ring, ringOf, signedArea } from '../../../region/outline.ts';
import type { Polygon } from '../../model/alerts.ts';
import type { View } from './coverage.ts';
import type { Box } from './united-states.ts';

/** How far a simplified outline may stray, as a share of a pixel. */
const TOLERANCE = 0.25;
/** In one shape. Past this, it is simplified further. */
const MOST_VERTICES = 1500;
const CIRCLE_SIDES = 120;
const LARGEST_RADIUS_KM = 5000;
/** Splits below this depth are made in the middle, so that no outline can take quadratic time. */
const DEEPEST_FREE_SPLIT = 32;

const isPosition = (value: unknown) =>
  Array.isArray(value) &&
  Number.isFinite(value[0]) &&
  Number.isFinite(value[1]) &&
  Math.abs(value[0]) <= 360 &&
  Math.abs(value[1]) <= 90;

function checkedRing(positions: unknown): Ring | undefined {
  if (!Array.isArray(positions) || positions.length < 3 || !positions.every(isPosition)) return undefined;
  const ring = ringOf([...positions, positions[0]]);
  return Math.abs(signedArea(ring)) > 1e-10 ? ring : undefined;
}

/** Rings of longitude and latitude, the outer one first. Undefined unless they enclose something. */
export function checkedPolygon(rings: unknown): Ring[] | undefined {
  const [shell, ...holes] = Array.isArray(rings) ? rings.map(checkedRing) : [];
  return shell && unwrapPolygon([shell, ...holes.filter((hole) => hole !== undefined)]);
}

export function circle(lat: number, lon: number, radiusKm: number): Ring[] | undefined {
  if (!isPosition([lon, lat]) || !(radiusKm > 0 && radiusKm <= LARGEST_RADIUS_KM)) return undefined;
  const vertex = (n: number) => destination([lon, lat], radiusKm, (360 * n) / CIRCLE_SIDES).geometry.coordinates;
  return checkedPolygon([Array.from({ length: CIRCLE_SIDES }, (_, n) => vertex(n))]);
}

export function touches(bounds: Bounds, [west, minY, east, maxY]: Box): boolean {
  return [0, -360, 360].some((shift) => boundsMeet(bounds, { minX: west + shift, minY, maxX: east + shift, maxY }));
}

export const isNearHome = ([shell]: Ring[], { home: { lat, lon } }: View) =>
  touches(boundsOf(shell!), [lon, lat, lon, lat]);

/** From a point to the line between two vertices, which are given by their offsets in the ring. */
function distanceToChord(x: number, y: number, ring: Ring, from: number, to: number): number {
  const dx = ring[to]! - ring[from]!;
  const dy = ring[to + 1]! - ring[from + 1]!;
  const along = clamp(((x - ring[from]!) * dx + (y - ring[from + 1]!) * dy) / (dx * dx + dy * dy || 1));
  return Math.hypot(x - ring[from]! - along * dx, y - ring[from + 1]! - along * dy);
}

/**
 * Douglas and Peucker's method, with one more rule: a chord replaces a stretch only if home is further from it than
 * any vertex of the stretch. So home cannot lie between the two, and stays on its side of the outline.
 */
function simplified(ring: Ring, tolerance: number, { home }: View): Polygon[number] {
  const homeLon = home.lon + turnsTowards(home.lon, middleX(boundsOf(ring)));
  const kept = [0];
  function walk(from: number, to: number, depth: number): void {
    let furthest = from;
    let deviation = 0;
    for (let i = from + 2; i < to; i += 2) {
      const distance = distanceToChord(ring[i]!, ring[i + 1]!, ring, from, to);
      if (distance <= deviation) continue;
      furthest = i;
      deviation = distance;
    }
    // The first two splits are always made, so that a small ring keeps an area.
    const allowed = depth < 2 ? 0 : Math.min(tolerance, distanceToChord(homeLon, home.lat, ring, from, to));
    if (deviation === 0 || deviation < allowed) {
      kept.push(to);
      return;
    }
    const split = depth < DEEPEST_FREE_SPLIT ? furthest : from + 2 * Math.floor((to - from) / 4);
    walk(from, split, depth + 1);
    walk(split, to, depth + 1);
  }
  walk(0, ring.length - 2, 0);
  // A ring round a pole comes open.
  if (ring[0] !== ring.at(-2) || ring[1] !== ring.at(-1)) kept.push(0);
  return kept.map((i) => [rounded(ring[i]!, 5), rounded(ring[i + 1]!, 5)]);
}

/** The polygons that touch a map, simplified. Islands and holes that are too small to see go, unless they are at home. */
export function fitted(polygons: Ring[][], view: View): Polygon[] {
  const onMaps = polygons.flatMap((rings) => {
    const bounds = boundsOf(rings[0]!);
    const pitches = view.parts.filter(({ box }) => touches(bounds, box)).map(({ pitch }) => pitch);
    return pitches.length > 0 ? [{ rings, pitch: Math.min(...pitches), size: Math.abs(signedArea(rings[0]!)) }] : [];
  });
  onMaps.sort((a, b) => b.size - a.size);
  for (let share = TOLERANCE; ; share *= 4) {
    const areas = onMaps.flatMap(({ rings: [shell, ...holes], pitch }, n) => {
      const tolerance = share * pitch;
      const matters = (ring: Ring) => Math.abs(signedArea(ring)) > tolerance ** 2 || isNearHome([ring], view);
      if (n > 0 && !matters(shell!)) return [];
      return [[shell!, ...holes.filter(matters)].map((ring) => simplified(ring, tolerance, view))];
    });
    if (areas.flat(2).length <= MOST_VERTICES) return areas;
    if (share > 1000) throw new Error('its shape is too intricate');
  }
}
