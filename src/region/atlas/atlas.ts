import type { GeometryCollection, Topology } from 'topojson-specification';
import { readShippedData } from '../shipped-data.ts';

export interface Place {
  /** The shortest spelling that finds this place and no other, such as "Bavaria" or "Georgia, US". */
  name: string;
  /** The plain English name. */
  title: string;
  /** A group is several subdivisions, such as Scotland or Brittany. */
  kind: 'country' | 'group' | 'subdivision';
  country: string;
  /** ISO 3166-1 or 3166-2. */
  code?: string;
  /** Other names that count as much as the title. */
  names: string[];
  /** Names that count only when no place has them as a proper name. */
  aliases: string[];
  /** Its subdivisions, as indices of the shapes. */
  members: number[];
}

export type Shapes = Topology<{ subdivisions: GeometryCollection<{ name?: string }> }>;

export const readPlaces = () => readShippedData<Place[]>('places.json.gz');
export const readShapes = () => readShippedData<Shapes>('atlas.topojson.gz');
