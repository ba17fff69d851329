import { unwrapPolygon } from '../longitude.ts';
import type { Outline, Polygon } from '../outline.ts';
import { ringOfArcs } from '../topojson/arcs.ts';
import { listOf } from '../wording.ts';
import { type Place, readPlaces, readShapes, type Shapes } from './atlas.ts';
import { findPlace } from './find-place.ts';
import { indexPlaces } from './place-index.ts';

function polygonsOf(shapes: Shapes, member: number): Polygon[] {
  const { arcs, properties } = shapes.subdivisions[member]!;
  const ringsOf = (polygon: number[][]) =>
    unwrapPolygon(polygon.map((indices) => ringOfArcs(shapes.arcs, shapes.transform, indices)));
  return arcs.map((polygon) => ({ rings: ringsOf(polygon), label: properties?.name }));
}

export function outlineOf(shapes: Shapes, { title, members }: Place): Outline {
  return { title, polygons: members.flatMap((member) => polygonsOf(shapes, member)) };
}

/** The subdivisions that the chosen places surround and do not hold, as Brandenburg does Berlin. */
function enclavesOf({ subdivisions }: Shapes, chosen: Place[], all: Place[]): Place[] {
  const arcsOf = (member: number) => subdivisions[member]!.arcs.flat(2).map((arc) => (arc < 0 ? ~arc : arc));
  const members = new Set(chosen.flatMap((place) => place.members));
  const borders = new Set([...members].flatMap(arcsOf));
  const isEnclosed = (member: number) => !members.has(member) && arcsOf(member).every((arc) => borders.has(arc));
  const countries = new Set(chosen.map(({ country }) => country));
  return all.filter(
    (place) => place.kind === 'subdivision' && countries.has(place.country) && place.members.every(isEnclosed),
  );
}

/** The outline of each named place. Remarks for the user are added to `notes`. */
export async function placeOutlines(names: string[], notes: string[]): Promise<Outline[]> {
  const all = await readPlaces();
  const index = indexPlaces(all);
  const places = names.map((name) => findPlace(index, name, notes));
  const shapes = await readShapes();
  // The only Long Island in the atlas is in the Bahamas, and a coarse outline would not give that away.
  const parts = places.filter(({ kind }) => kind !== 'country').map(({ title, country }) => `${title} (${country})`);
  if (parts.length > 0) notes.push(`Found ${listOf(parts)}.`);
  const enclaves = enclavesOf(shapes, places, all).map(({ name }) => `--place "${name}"`);
  if (enclaves.length > 0)
    notes.push(`To fill the gap that another place leaves in the map, add ${listOf(enclaves, 6, ' ')}.`);
  return places.map((place) => outlineOf(shapes, place));
}
