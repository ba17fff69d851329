import { PlaceIndex } from '../maths/place-index.ts';
import { type Places, placesOf, squaredKm } from '../maths/sphere.ts';
import { FIELDS, type Field, factsOf } from '../model/quantities.ts';
import { readStep, type Samples } from '../model/samples.ts';
import { type PixelGrid, spacingInPixels } from './pixel-grid.ts';
import type { Refresh } from './refreshes.ts';
import { FEATURE_COUNT, type Terrain, terrainOf } from './terrain.ts';

/** The samples of all refreshes on the newest one's times, with at most one site for each pixel. */
export interface Sites {
  count: number;
  steps: number;
  index: PlaceIndex;
  terrain: Terrain;
  /** As in `Terrain`, but for each site. */
  features: Float32Array;
  /** The model run of each site, as in `Refresh`; it never falls from one site to the next. */
  runs: Uint8Array;
  oldestRun: number;
  /** The distance between the sites of the newest run, were they evenly spread. */
  spacingKm: number;
  /** For each lit pixel, the site of the newest run that is at its centre, or -1. */
  atCentre: Int32Array;
  /** The value at `[step * count + site]`; NaN where it is unknown. */
  values: Record<Field, Float32Array>;
}

/** The points of one refresh that fall in the same pixel. */
interface Cluster {
  age: number;
  /** The nearest lit pixel, and whether the points are in it. */
  pixel: number;
  inside: boolean;
  /** Sorted by `squaredGap`, the distance from the pixel's centre. */
  members: { point: number; squaredGap: number; weight: number }[];
}

/** Coordinates that were rounded to four decimals are at most this far off. */
const SAME_PLACE_KM = 0.01;

/** `refreshes` is newest first. */
export function sitesOf(grid: PixelGrid, refreshes: Refresh[]): Sites {
  const { clusters, places } = clustersOf(grid, refreshes);
  const count = clusters.length;
  const metres = grid.region.elevation.slice();
  const ownMetres = new Float32Array(count);
  const atCentre = new Int32Array(grid.pixels.length).fill(-1);
  const runs = new Uint8Array(count);
  for (let site = 0; site < count; site++) {
    const { age, pixel, inside, members } = clusters[site]!;
    runs[site] = refreshes[age]!.run;
    ownMetres[site] = meanOf(members, (point) => refreshes[age]!.samples.points[point]!.elevation ?? Number.NaN);
    if (inside && Number.isNaN(metres[grid.pixels[pixel]!])) metres[grid.pixels[pixel]!] = ownMetres[site]!;
    if (runs[site] === 0 && members[0]!.squaredGap < SAME_PLACE_KM ** 2) atCentre[pixel] = site;
  }

  const spacing = spacingInPixels(grid, runs.lastIndexOf(0) + 1);
  const terrain = terrainOf(grid, metres, spacing);
  const features = new Float32Array(count * FEATURE_COUNT);
  for (let site = 0; site < count; site++) terrain.describe(features, site, clusters[site]!.pixel, ownMetres[site]!);
  const values = gatherValues(clusters, refreshes);
  const steps = refreshes[0]!.steps.length;
  const oldestRun = runs.at(-1) ?? 0;
  const index = new PlaceIndex(places);
  return {
    count,
    steps,
    index,
    terrain,
    features,
    runs,
    oldestRun,
    spacingKm: spacing * grid.pixelKm,
    atCentre,
    values,
  };
}

/** Groups the points by pixel, newest refresh first. A pixel keeps only the newest refresh that has values for it. */
function clustersOf(grid: PixelGrid, refreshes: Refresh[]): { clusters: Cluster[]; places: Places } {
  const byCell = new Map<number | string, Cluster>();
  const pointPlaces = refreshes.map(({ samples }) => placesOf(samples.points));
  for (const [age, { samples }] of refreshes.entries()) {
    for (let point = 0; point < samples.points.length; point++) {
      const place = pointPlaces[age]!.subarray(3 * point, 3 * point + 3);
      if (place.some(Number.isNaN) || isBlank(samples, point)) continue;
      const pixel = grid.index.nearest(place, 0, 1)[0]!;
      const squaredGap = squaredKm(grid.places, pixel, place, 0);
      const inside = squaredGap < (0.8 * grid.pixelKm) ** 2;
      const cell = inside ? pixel : place.map((km) => Math.floor(km / grid.pixelKm)).join();
      const cluster = byCell.get(cell) ?? { age, pixel, inside, members: [] };
      byCell.set(cell, cluster);
      // Towns share a pixel by their nearness to its centre, and a point at the very centre outweighs them all.
      const weight = squaredGap < SAME_PLACE_KM ** 2 ? 1e9 : 1 / (0.1 + squaredGap / grid.pixelKm ** 2);
      if (cluster.age === age) cluster.members.push({ point, squaredGap, weight });
    }
  }
  const clusters = [...byCell.values()];
  for (const { members } of clusters) members.sort((a, b) => a.squaredGap - b.squaredGap);
  const places = new Float64Array(
    clusters.flatMap(({ age, members }) =>
      [0, 1, 2].map((axis) => meanOf(members, (point) => pointPlaces[age]![3 * point + axis]!)),
    ),
  );
  return { clusters, places };
}

function isBlank({ points, values }: Samples, point: number): boolean {
  return Object.values(values).every((series) => {
    for (let at = point; at < series.length; at += points.length) if (!Number.isNaN(series[at])) return false;
    return true;
  });
}

/** The weighted mean over the members that have a value; NaN if none has. */
function meanOf(members: Cluster['members'], valueAt: (point: number) => number): number {
  let sum = 0;
  let total = 0;
  for (const { point, weight } of members) {
    const value = valueAt(point);
    if (!Number.isFinite(value)) continue;
    sum += weight * value;
    total += weight;
  }
  return sum / total;
}

/** The category of the nearest member that has one, and otherwise zero or NaN. */
function nearestOf(members: Cluster['members'], valueAt: (point: number) => number): number {
  const values = members.map(({ point }) => valueAt(point));
  return values.find((value) => value > 0) ?? values.find((value) => value === 0) ?? Number.NaN;
}

function gatherValues(clusters: Cluster[], refreshes: Refresh[]): Sites['values'] {
  const stepCount = refreshes[0]!.steps.length;
  const values = {} as Sites['values'];
  for (const field of FIELDS) {
    const merge = factsOf(field).isCategory ? nearestOf : meanOf;
    const series = new Float32Array(stepCount * clusters.length);
    for (let step = 0; step < stepCount; step++) {
      const rows = refreshes.map(({ samples, steps }) =>
        steps[step]! < 0 ? undefined : readStep(samples, field, steps[step]!),
      );
      for (let site = 0; site < clusters.length; site++) {
        const { age, members } = clusters[site]!;
        const row = rows[age];
        const value = members.length > 1 && row ? merge(members, (point) => row[point]!) : row?.[members[0]!.point];
        series[step * clusters.length + site] = Number.isFinite(value) ? value! : Number.NaN;
      }
    }
    values[field] = series;
  }
  return values;
}
