import { quantize } from 'topojson-client';
import { topology } from 'topojson-server';
import { planarRingArea, presimplify } from 'topojson-simplify';
import { boundsOf, ringOf } from '../../src/region/outline.ts';

/** Steps across the world, which are about 80 m apart. */
const STEPS = 500_000;
/** A vertex goes when it changes less than this share of the smallest subdivision that it borders. */
const LEAST_SHARE = 1 / 25_000;
/** Large subdivisions still keep bends of this many square degrees. */
const ALWAYS_KEPT = 2e-4;

export const polygonsOf = ({ type, coordinates }) => (type === 'Polygon' ? [coordinates] : coordinates);
export const areaOf = (polygons) => polygons.reduce((sum, [shell]) => sum + planarRingArea(shell), 0);

/** Keeps the bends that matter to each subdivision, so that Monaco is as well drawn as Siberia. */
function simplify(shapes, features) {
  const weighted = presimplify(shapes);
  const least = weighted.arcs.map(() => ALWAYS_KEPT);
  shapes.objects.subdivisions.geometries.forEach(({ arcs }, index) => {
    const polygons = polygonsOf(features[index].geometry);
    const area = areaOf(polygons);
    arcs.forEach((rings, part) => {
      // However small an island is, it keeps enough vertices to have an area.
      const weight = Math.min(area * LEAST_SHARE, planarRingArea(polygons[part][0]) / 30);
      for (const arc of rings.flat()) least[arc < 0 ? ~arc : arc] = Math.min(least[arc < 0 ? ~arc : arc], weight);
    });
  });
  const arcs = weighted.arcs.map((arc, index) =>
    arc.filter((vertex) => vertex[2] >= least[index]).map(([x, y]) => [x, y]),
  );
  return { ...shapes, arcs };
}

/** West, south, east and north, rounded outwards. */
export function boxOf(geometry): number[] {
  const { minX, minY, maxX, maxY } = boundsOf(ringOf(polygonsOf(geometry).flat(2)));
  const down = (degrees: number) => Math.floor(degrees * 10) / 10;
  return [down(minX), down(minY), -down(-maxX), -down(-maxY)];
}

/** Neighbours share their arcs, so any union of subdivisions has no gaps. */
export function buildShapes(features, titles) {
  // The borders between England, Scotland and Wales are drawn as those of countries are.
  const countryOf = ({ properties }) => (properties.iso_a2 === 'GB' ? properties.geonunit : properties.admin);
  const countries = [...new Set(features.map(countryOf))];
  const subdivisions = features.map(({ geometry }, index) => ({
    type: 'Feature',
    properties: { name: titles[index], country: countries.indexOf(countryOf(features[index])), box: boxOf(geometry) },
    geometry: { type: 'MultiPolygon', coordinates: polygonsOf(geometry) },
  }));
  const shapes = topology({ subdivisions: { type: 'FeatureCollection', features: subdivisions } });
  return quantize({ ...simplify(shapes, features), bbox: [-180, -90, 180, 90] }, STEPS + 1);
}
