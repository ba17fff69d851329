import { type Position, RADIANS, type Region } from '../../region/region.ts';

export const EARTH_RADIUS_KM = 6371;

/** Places as x, y and z in kilometres from the Earth's centre, where 180° and the poles are nothing special. */
export type Places = Float64Array;

export function setPlace(places: Places, index: number, lat: number, lon: number): void {
  const fromAxis = EARTH_RADIUS_KM * Math.cos(lat * RADIANS);
  places[3 * index] = fromAxis * Math.cos(lon * RADIANS);
  places[3 * index + 1] = fromAxis * Math.sin(lon * RADIANS);
  places[3 * index + 2] = EARTH_RADIUS_KM * Math.sin(lat * RADIANS);
}

export function placesOf(positions: Position[]): Places {
  const places = new Float64Array(3 * positions.length);
  for (const [index, { lat, lon }] of positions.entries()) setPlace(places, index, lat, lon);
  return places;
}

/** The centres of some of a region's pixels. Default: all. */
export const pixelPlaces = ({ lat, lon }: Region, pixels: Iterable<number> = lat.keys()): Places =>
  placesOf(Array.from(pixels, (pixel) => ({ lat: lat[pixel]!, lon: lon[pixel]! })));

/** The square of the straight line, in kilometres, from place `i` of `a` to place `j` of `b`. */
export function squaredKm(a: Places, i: number, b: Places, j: number): number {
  const x = a[3 * i]! - b[3 * j]!;
  const y = a[3 * i + 1]! - b[3 * j + 1]!;
  const z = a[3 * i + 2]! - b[3 * j + 2]!;
  return x * x + y * y + z * z;
}

export function pickPlaces(places: Places, indices: number[]): Places {
  const picked = new Float64Array(3 * indices.length);
  for (let i = 0; i < indices.length; i++) {
    for (let axis = 0; axis < 3; axis++) picked[3 * i + axis] = places[3 * indices[i]! + axis]!;
  }
  return picked;
}

type Vector = [x: number, y: number, z: number];

export interface Axes {
  east: Vector;
  north: Vector;
  up: Vector;
}

/** The local directions at a place, as unit vectors. At a pole, east is any level direction. */
export function axesAt(places: Places, index: number): Axes {
  const x = places[3 * index]!;
  const y = places[3 * index + 1]!;
  const z = places[3 * index + 2]!;
  const lon = Math.atan2(y, x);
  const lat = Math.atan2(z, Math.hypot(x, y));
  const sinLon = Math.sin(lon);
  const cosLon = Math.cos(lon);
  const sinLat = Math.sin(lat);
  const cosLat = Math.cos(lat);
  return {
    east: [-sinLon, cosLon, 0],
    north: [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    up: [cosLat * cosLon, cosLat * sinLon, sinLat],
  };
}

/** Some of a list of places, with the box around them. */
export interface Group {
  members: Uint32Array;
  /** The middle of the box, as a list of one place. */
  centre: Places;
  /** Half the diagonal of the box. */
  radiusKm: number;
  longestAxis: number;
}

export function groupOf(places: Places, members = new Uint32Array(places.length / 3).map((_, index) => index)): Group {
  const centre = new Float64Array(3);
  const halfSides = [0, 0, 0];
  for (let axis = 0; axis < 3 && members.length > 0; axis++) {
    let least = Number.POSITIVE_INFINITY;
    let most = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < members.length; i++) {
      const km = places[3 * members[i]! + axis]!;
      if (km < least) least = km;
      if (km > most) most = km;
    }
    centre[axis] = (least + most) / 2;
    halfSides[axis] = (most - least) / 2;
  }
  return {
    members,
    centre,
    radiusKm: Math.hypot(...halfSides),
    longestAxis: halfSides.indexOf(Math.max(...halfSides)),
  };
}

/** The two sides of a cut across the group's longest axis. Each keeps its members in order. */
export function halvesOf(places: Places, { members, centre, longestAxis }: Group): [Group, Group] {
  const sorted = new Uint32Array(members.length);
  let below = 0;
  let above = members.length;
  for (let i = 0; i < members.length; i++) {
    const isBelow = places[3 * members[i]! + longestAxis]! < centre[longestAxis]!;
    sorted[isBelow ? below++ : --above] = members[i]!;
  }
  sorted.subarray(below).reverse();
  // Places that all coincide can be parted anywhere.
  const middle = below || members.length >> 1;
  return [groupOf(places, sorted.subarray(0, middle)), groupOf(places, sorted.subarray(middle))];
}
