import type { GeometryObject, Topology } from 'topojson-specification';
import type { Ring } from '../outline.ts';
import { type Arcs, flattenArcs, ringOfArcs } from '../topojson/arcs.ts';
import { damaged, isRecord, type Layer, propertiesOf } from './layer.ts';

/** The object as a GeoJSON geometry, but with flat rings. Points and lines keep only their type. */
function decodeShape(object: GeometryObject, ringOf: (indices: number[]) => Ring): unknown {
  switch (object.type) {
    case 'GeometryCollection':
      return { ...object, geometries: object.geometries.map((member) => decodeShape(member, ringOf)) };
    case 'MultiPolygon':
      return { ...object, coordinates: object.arcs.map((polygon) => polygon.map(ringOf)) };
    case 'Polygon':
      return { ...object, coordinates: object.arcs.map(ringOf) };
    default:
      return object.type ? object : null;
  }
}

/** A layer for each object. `lifted` holds the arcs, if they were taken out before the rest was parsed. */
export function topologyLayers(json: Record<string, unknown>, lifted: Arcs | undefined, file: string): Layer[] {
  if (!isRecord(json.objects)) throw damaged(file, 'the topology has no "objects"');
  const topology = json as unknown as Topology;
  let arcs = lifted;
  const geometryOf = (member: unknown) => {
    try {
      arcs ??= flattenArcs(topology.arcs);
      return decodeShape(member as GeometryObject, (indices) => ringOfArcs(arcs!, topology.transform, indices));
    } catch {
      throw damaged(file, 'a shape refers to an arc that is missing or malformed');
    }
  };
  return Object.entries(json.objects).map(([name, object]) => {
    const members = isRecord(object) && Array.isArray(object.geometries) ? object.geometries : [object];
    const features = members
      .filter(isRecord)
      .map((member) => ({ properties: propertiesOf(member), geometry: () => geometryOf(member) }));
    return { name, file, features };
  });
}
