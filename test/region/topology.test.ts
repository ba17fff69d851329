import fc from 'fast-check';
import { feature } from 'topojson-client';
import { topology } from 'topojson-server';
import { expect, test } from 'vitest';
import { topologyLayers } from '../../src/region/boundary/topology-layers.ts';

/** Few different points, so that shapes share arcs, in either direction. */
const point = fc.tuple(fc.nat(3), fc.nat(3));
const line = fc.uniqueArray(point, { minLength: 3, maxLength: 7, selector: String });
const rings = fc.array(
  line.map((points) => [...points, points[0]]),
  { minLength: 1, maxLength: 3 },
);
const shape = fc.oneof(
  fc.record({ type: fc.constant('LineString'), coordinates: line }),
  fc.record({ type: fc.constantFrom('Polygon', 'MultiLineString'), coordinates: rings }),
  fc.record({ type: fc.constant('MultiPolygon'), coordinates: fc.array(rings, { minLength: 1, maxLength: 2 }) }),
);

const asPairs = (list) =>
  Array.isArray(list)
    ? list.map(asPairs)
    : Array.from({ length: list.length / 2 }, (_, i) => [list[2 * i], list[2 * i + 1]]);

test('shapes are decoded as topojson-client decodes them', () => {
  fc.assert(
    fc.property(fc.array(shape, { minLength: 1, maxLength: 4 }), fc.constantFrom(0, 1e4), (geometries, steps) => {
      const encoded = topology({ all: { type: 'GeometryCollection', geometries } }, steps);
      const ours = topologyLayers(encoded, 'a.json')[0].features.map(({ geometry }) => geometry());
      expect(ours.map(({ type, coordinates }) => ({ type, coordinates: asPairs(coordinates) }))).toEqual(
        feature(encoded, encoded.objects.all).features.map(({ geometry }) => geometry),
      );
    }),
  );
});
