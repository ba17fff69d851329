import proj4 from 'proj4';
import { readData } from '../atlas/atlas.ts';
import type { Polygon } from '../outline.ts';

export async function reproject(polygons: Polygon[], crs: string, file: string, isGiven: boolean): Promise<boolean> {
  const code = /EPSG:+(\d+)$/i.exec(crs)?.[1];
  const definition = code
    ? (await readData<Record<string, { definition: string }>>('epsg.json.gz'))[code]!.definition
    : crs;
  const converter = proj4(definition, 'EPSG:4326');
  for (const ring of polygons.flatMap(({ rings }) => rings)) {
    for (let i = 0; i < ring.length; i += 2) ring.set(converter.forward([ring[i]!, ring[i + 1]!]), i);
  }
  return Boolean(file || isGiven);
}
