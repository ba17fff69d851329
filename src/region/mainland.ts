import { turnsTowards, wrapLongitude } from './longitude.ts';
import { type Bounds, boundsOf, middleX, middleY, type Polygon, signedArea, unionOf } from './outline.ts';
import { KM_PER_DEGREE, RADIANS } from './region.ts';

const COMPASS = ['north', 'north-east', 'east', 'south-east', 'south', 'south-west', 'west', 'north-west'];
/** Corsica, Sardinia and Bornholm lie within this of the rest; Rockall, Svalbard and Alaska lie beyond it. */
const NEAR_KM = 250;
/** A land this large beside the main one is a second half, as in Malaysia, and no outlying island. */
const PARTNER_SHARE = 0.3;
/** How far off a partner may lie, in diagonals of the main land. Any farther, and both would be specks. */
const PARTNER_REACH = 8;
/** An island under this share of the land is a rock: it may be shown, but being near it keeps no other island. */
const STEPPING_STONE_SHARE = 0.001;
/** Grouping stops here, which bounds the time that thousands of scattered specks can take. */
const MOST_GROUPS = 40;

/** Polygons that lie together. The bounds are in degrees, and may run past 180°. */
export interface Land {
  polygons: Polygon[];
  bounds: Bounds;
  /** The bounds without the rocks. */
  core: Bounds;
  squareKm: number;
}

export function landOf(polygon: Polygon): Land {
  const bounds = boundsOf(polygon.rings[0]!);
  const squareDegrees = Math.abs(signedArea(polygon.rings[0]!));
  const squareKm = squareDegrees * KM_PER_DEGREE ** 2 * Math.cos(middleY(bounds) * RADIANS);
  return { polygons: [polygon], bounds, core: bounds, squareKm };
}

function kilometres(lonSpan: number, latSpan: number, lat: number): number {
  return KM_PER_DEGREE * Math.sqrt((lonSpan * Math.cos(lat * RADIANS)) ** 2 + latSpan ** 2);
}

function diagonalKm({ core }: Land): number {
  return kilometres(core.maxX - core.minX, core.maxY - core.minY, middleY(core));
}

/** The gap between the bounds, and not between the coasts: it is the empty space that the picture would gain. */
export function gapKm({ core: a }: Land, { core: b }: Land): number {
  const shift = turnsTowards(middleX(b), middleX(a));
  const lonGap = Math.max(0, b.minX + shift - a.maxX, a.minX - b.maxX - shift);
  return kilometres(lonGap, Math.max(0, b.minY - a.maxY, a.minY - b.maxY), middleY(b));
}

/** The point of the compass at which `land` lies, seen from the middle of `from`. */
export function directionOf({ core: land }: Land, { core: from }: Land): string {
  const east = wrapLongitude(middleX(land) - middleX(from)) * Math.cos(middleY(from) * RADIANS);
  return COMPASS.at(Math.round(Math.atan2(east, middleY(land) - middleY(from)) / (45 * RADIANS)))!;
}

/** The bounds round both, the shorter way round the globe. */
function unionOnGlobe(a: Bounds, b: Bounds): Bounds {
  return unionOf(a, b, turnsTowards(middleX(b), middleX(a)));
}

function absorb(land: Land, other: Land): void {
  land.bounds = unionOnGlobe(land.bounds, other.bounds);
  // A district that touches the rest is no rock, however small it is.
  const isRock = other.squareKm < STEPPING_STONE_SHARE * land.squareKm && gapKm(land, other) > 0;
  if (!isRock) land.core = unionOnGlobe(land.core, other.core);
  land.squareKm += other.squareKm;
  for (const polygon of other.polygons) land.polygons.push(polygon);
}

export function joinLands([first, ...others]: Land[]): Land {
  const joined = { ...first!, polygons: [...first!.polygons] };
  for (const other of others) absorb(joined, other);
  return joined;
}

/** The smaller an island is, the less empty space it is worth. */
function isNear(land: Land, other: Land): boolean {
  const size = diagonalKm(land);
  const worth = Math.min(0.75, 0.01 + 4 * Math.sqrt(other.squareKm / land.squareKm));
  return gapKm(land, other) <= Math.min(size * worth, Math.max(NEAR_KM, size / 25));
}

function isPartner(land: Land, other: Land): boolean {
  return other.squareKm >= PARTNER_SHARE * land.squareKm && gapKm(land, other) <= PARTNER_REACH * diagonalKm(land);
}

/** Absorbs all that belongs with `land`, also by way of stepping stones, and gives the rest. */
function grow(land: Land, others: Land[], belongs: (land: Land, other: Land) => boolean): Land[] {
  let rest = others;
  for (let before = Infinity; rest.length < before; ) {
    before = rest.length;
    rest = rest.filter((other) => {
      if (!belongs(land, other)) return true;
      absorb(land, other);
      return false;
    });
  }
  return rest;
}

const largestFirst = (a: Land, b: Land) => b.squareKm - a.squareKm;

/** Parts a place into the land that a map of it should show, and the far ones that would shrink that to a speck. */
export function findMainland(polygons: Polygon[]): { main: Land; far: Land[] } {
  let rest = polygons.map(landOf).sort(largestFirst);
  const groups: Land[] = [];
  while (rest.length > 0 && groups.length < MOST_GROUPS) {
    groups.push(rest[0]!);
    rest = grow(rest[0]!, rest.slice(1), isNear);
  }
  const [main, ...others] = groups.concat(rest).sort(largestFirst);
  const alone = { ...main! };
  return { main: main!, far: grow(main!, others, (land, other) => isNear(land, other) || isPartner(alone, other)) };
}
