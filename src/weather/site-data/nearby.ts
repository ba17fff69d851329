import type { Region } from '../../region/region.ts';
import { type Places, setPlace, squaredKm } from '../estimate/sphere.ts';

/** For a grid of one pixel, which has no spacing of its own. */
const LEAST_SPACING_KM = 0.01;
/** Cell numbers can collide, which only adds candidates. */
const cellOf = (x: number, y: number, z: number) =>
  (Math.imul(x, 73_856_093) ^ Math.imul(y, 19_349_663) ^ Math.imul(z, 83_492_791)) >> 2;

export function pixelPlaces({ lat, lon }: Region): Places {
  const places = new Float64Array(lat.length * 3);
  for (let pixel = 0; pixel < lat.length; pixel++) setPlace(places, pixel, lat[pixel]!, lon[pixel]!);
  return places;
}

/** The greatest distance between neighbouring pixels. */
export function spacingKm(places: Places, width: number): number {
  let squared = LEAST_SPACING_KM ** 2;
  for (let pixel = 0; pixel < places.length / 3; pixel++) {
    if (pixel % width > 0) squared = Math.max(squared, squaredKm(places, pixel, places, pixel - 1));
    if (pixel >= width) squared = Math.max(squared, squaredKm(places, pixel, places, pixel - width));
  }
  return Math.sqrt(squared);
}

/** Finds the `places` within `reachKm` of another place, nearest first, by sorting them into cubes of that size. */
export function createNearbySearch(places: Places, reachKm: number): (others: Places, other: number) => number[] {
  const cubeOf = (all: Places, i: number) =>
    [0, 1, 2].map((axis) => Math.floor(all[3 * i + axis]! / reachKm)) as [number, number, number];
  const cells = new Map<number, number[]>();
  for (let place = 0; place < places.length / 3; place++) {
    const cell = cellOf(...cubeOf(places, place));
    if (!cells.get(cell)?.push(place)) cells.set(cell, [place]);
  }
  return (others, other) => {
    const [x, y, z] = cubeOf(others, other);
    const distance = (place: number) => squaredKm(places, place, others, other);
    const found = new Set<number>();
    for (let i = 0; i < 27; i++) {
      const cell = cellOf(x + (i % 3) - 1, y + (Math.floor(i / 3) % 3) - 1, z + Math.floor(i / 9) - 1);
      for (const place of cells.get(cell) ?? []) if (distance(place) <= reachKm ** 2) found.add(place);
    }
    return [...found].sort((a, b) => distance(a) - distance(b));
  };
}
