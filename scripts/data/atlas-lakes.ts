import clipping from 'polygon-clipping';
import { feature } from 'topojson-client';
import { areaOf, boxOf, polygonsOf } from './atlas-shapes.ts';
import { readFromPackage } from './npm-files.ts';

/** Each file rounds its vertices to a grid over its own extent, so the earlier ones here are the finer. */
const SCOPES = ['europe', 'south-america', 'africa', 'north-america', 'asia', 'world'];
/** An island district would be lost in a lake whose outline is too coarse to show it. */
const LEAST_LEFT = 0.05;

const overlaps = (a: number[], b: number[]) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
const isSameBox = (a: number[], b: number[]) => a.every((edge, side) => Math.abs(edge - b[side]) < 0.15);

/** The world's large lakes, each from the finest file that has the whole of it. */
export function readLakes() {
  const files = readFromPackage(
    'sane-topojson@4.0.0',
    SCOPES.map((scope) => `dist/${scope}_50m.json`),
  );
  const scopes = files.map((topology) =>
    feature(topology, topology.objects.lakes)
      .features.filter(({ geometry }) => geometry)
      .map(({ geometry }) => ({ polygons: polygonsOf(geometry), box: boxOf(geometry) })),
  );
  return scopes.at(-1).map((lake) => scopes.flat().find(({ box }) => isSameBox(box, lake.box)));
}

export function cutLakes(features, lakes) {
  return features.map((subdivision) => {
    const cut = polygonsOf(subdivision.geometry).flatMap((coordinates) => {
      const box = boxOf({ type: 'Polygon', coordinates });
      const near = lakes.filter((lake) => overlaps(lake.box, box)).map((lake) => lake.polygons);
      // Clipping drops vertices that lie in line, so land that no lake touches is left exactly as it is.
      const wet = near.filter((lake) => clipping.intersection(coordinates, lake).length > 0);
      return wet.length > 0 ? clipping.difference(coordinates, ...wet) : [coordinates];
    });
    const isLost = areaOf(cut) < LEAST_LEFT * areaOf(polygonsOf(subdivision.geometry));
    return isLost ? subdivision : { ...subdivision, geometry: { type: 'MultiPolygon', coordinates: cut } };
  });
}
