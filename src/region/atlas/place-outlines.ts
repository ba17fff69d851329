import { listOf } from '../../base/errors.ts';
import { unwrapPolygon } from '../longitude.ts';
import type { Outline, Polygon } from '../outline.ts';
import { arcsOf, isInsideCountry, lineAlong, type Place, type Shapes } from './atlas.ts';

function polygonsOf(shapes: Shapes, member: number): Polygon[] {
  const { name, polygons } = shapes.subdivisions[member]!;
  return (JSON.parse(polygons) as number[][][]).map((rings) => ({
    rings: unwrapPolygon(rings.map((arcs) => lineAlong(shapes, arcs))),
    label: name,
  }));
}

export function outlineOf(shapes: Shapes, { title, members }: Pick<Place, 'title' | 'members'>): Outline {
  return { title, polygons: members.flatMap((member) => polygonsOf(shapes, member)) };
}

/** A group of countries has an outline for each, so that Iceland is not left out of the Nordics as a far island. */
function outlinesOf(shapes: Shapes, place: Place): Outline[] {
  if (place.kind === 'country' || isInsideCountry(place)) return [outlineOf(shapes, place)];
  const countryOf = (member: number) => shapes.subdivisions[member]!.country;
  return [...new Set(place.members.map(countryOf))].map((country) =>
    outlineOf(shapes, { ...place, members: place.members.filter((member) => countryOf(member) === country) }),
  );
}

/** The subdivisions that the chosen places surround and do not hold, as Brandenburg does Berlin. */
function enclavesOf({ subdivisions }: Shapes, chosen: Place[], all: Place[]): Place[] {
  const bordersOf = (member: number) => arcsOf(subdivisions[member]!);
  const members = new Set(chosen.flatMap((place) => place.members));
  const borders = new Set([...members].flatMap(bordersOf));
  const isEnclosed = (member: number) => !members.has(member) && bordersOf(member).every((arc) => borders.has(arc));
  const countries = new Set(chosen.map(({ country }) => country));
  return all.filter(
    (place) => place.kind === 'subdivision' && countries.has(place.country) && place.members.every(isEnclosed),
  );
}

/** The outlines of the places. Remarks for the user are added to `notes`. */
export function placeOutlines(shapes: Shapes, all: Place[], places: Place[], notes: string[]): Outline[] {
  // The country is named, because it may surprise: the only Long Island in the atlas is in the Bahamas.
  const parts = places.filter(isInsideCountry).map(({ title, country }) => `${title} (${country})`);
  if (parts.length > 0) notes.push(`Found ${listOf(parts)}.`);
  const enclaves = enclavesOf(shapes, places, all).map(({ name }) => `--place "${name}"`);
  if (enclaves.length > 0)
    notes.push(`To fill the gap that another place leaves in the map, add ${listOf(enclaves, 6, ' ')}.`);
  return places.flatMap((place) => outlinesOf(shapes, place));
}
