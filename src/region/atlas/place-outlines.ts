import { unwrapPolygon } from '../longitude.ts';
import type { Outline, Polygon } from '../outline.ts';
import { ringOfArcs } from '../topojson/arcs.ts';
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

/** The outline of each named place. Remarks for the user are added to `notes`. */
export async function placeOutlines(names: string[], notes: string[]): Promise<Outline[]> {
  const index = indexPlaces(await readPlaces());
  const places = names.map((name) => findPlace(index, name, notes));
  const shapes = await readShapes();
  return places.map((place) => outlineOf(shapes, place));
}
