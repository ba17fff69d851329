import type { Topology } from 'topojson-specification';
import { joinArcs } from '../topology.ts';
import { damaged, isRecord, type Layer, propertiesOf } from './layer.ts';

/** How many lists lie around the arcs of one ring or line. */
const NESTING = new Map([
  ['LineString', 0],
  ['MultiLineString', 1],
  ['Polygon', 1],
  ['MultiPolygon', 2],
]);

/** As a GeoJSON geometry with flat rings. Throws if the shape or its arcs are malformed. */
function decodeShape(topology: Topology, { type, arcs, geometries }: Record<string, unknown>): unknown {
  if (type === 'Point' || type === 'MultiPoint') return { type };
  if (type === 'GeometryCollection') {
    return { type, geometries: (geometries as Record<string, unknown>[]).map((part) => decodeShape(topology, part)) };
  }
  const decode = (list: unknown, depth: number): unknown =>
    depth > 0
      ? (list as unknown[]).map((inner) => decode(inner, depth - 1))
      : joinArcs(list as number[], (arc) => topology.arcs[arc]!, topology.transform);
  const nesting = NESTING.get(String(type));
  return nesting === undefined ? null : { type, coordinates: decode(arcs, nesting) };
}

/** A layer for each object. A shape is decoded only when it is chosen. */
export function topologyLayers(json: Record<string, unknown>, file: string): Layer[] {
  if (!isRecord(json.objects)) throw damaged(file, 'the topology has no "objects"');
  const geometryOf = (member: Record<string, unknown>): unknown => {
    try {
      return decodeShape(json as unknown as Topology, member);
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
