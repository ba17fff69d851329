import type { Transform } from 'topojson-specification';
import type { Ring } from '../outline.ts';
import { readShipped, readShippedText } from '../shipped-data.ts';
import { arcIndex, joinArcs } from '../topology.ts';

const NEWLINE = 10;

export interface Place {
  /** The shortest spelling that finds this place and no other, such as "Bavaria" or "Georgia, US". */
  name: string;
  /** The plain English name. */
  title: string;
  /** A group is several subdivisions, such as Scotland or Brittany, or several countries, such as Benelux. */
  kind: 'continent' | 'country' | 'group' | 'subdivision';
  /** Its own title, for a place that no country holds. */
  country: string;
  /** ISO 3166-1 or 3166-2. */
  code?: string;
  /** Other names that count as much as the title. */
  names: string[];
  /** Names that count only when no place has them as a proper name. */
  aliases: string[];
  /** The search key of each name, as "|key|key|". They are stored, because making them would take longer than a search. */
  keys: string;
  /** Its subdivisions, as indices of the shapes. */
  members: number[];
}

export interface Subdivision {
  name?: string;
  /** A number that the subdivisions of one country share. */
  country: number;
  box: [west: number, south: number, east: number, north: number];
  /** JSON text: the arcs of each ring of each polygon. A negative index stands for an arc that is run backwards. */
  polygons: string;
}

/** A topology, but each arc is JSON text of its own: a place needs few of them, and all would take 50 MB to parse. */
export interface Shapes {
  arcText(arc: number): string;
  transform: Transform;
  subdivisions: Subdivision[];
}

export const isInsideCountry = ({ kind, title, country }: Place) => kind !== 'country' && country !== title;

/** The arcs that bound a subdivision, in no order. */
export function arcsOf({ polygons }: Subdivision): number[] {
  return (JSON.parse(polygons) as number[][][]).flat(2).map(arcIndex);
}

/** The vertices of some arcs that follow one another, in degrees. */
export function lineAlong({ arcText, transform }: Shapes, arcs: number[]): Ring {
  return joinArcs(arcs, (arc) => JSON.parse(arcText(arc)), transform);
}

export async function readPlaces(): Promise<Place[]> {
  return JSON.parse(await readShippedText('places.json.gz'));
}

/** The file is a JSON array with one member on each line: the transform and the subdivisions, and then each arc. */
export async function readShapes(): Promise<Shapes> {
  const bytes = await readShipped('atlas.json.gz');
  const ends: number[] = [];
  for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, end + 1)) ends.push(end);
  // Each line starts with a bracket or a comma.
  const arcText = (arc: number) => bytes.toString('latin1', ends[arc]! + 2, ends[arc + 1]);
  return { ...JSON.parse(bytes.toString('utf8', 1, ends[0])), arcText };
}
