import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import type { GeometryCollection, Topology } from 'topojson-specification';
import { packagePath } from '../../base/package-files.ts';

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

/** A gzipped JSON file of the package's data folder. */
export async function readData<Contents>(file: string): Promise<Contents> {
  return JSON.parse(gunzipSync(await readFile(packagePath('data', file))).toString());
}

export const readPlaces = () => readData<Place[]>('places.json.gz');
export const readShapes = () => readData<Shapes>('atlas.topojson.gz');
