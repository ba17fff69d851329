import { modulo } from '../../base/numbers.ts';
import type { Position, Region } from '../../region/region.ts';
import { blur } from '../maths/blur.ts';
import { PlaceIndex } from '../maths/place-index.ts';
import { axesAt, EARTH_RADIUS_KM, type Places, pickPlaces, placesOf, squaredKm } from '../maths/sphere.ts';
import type { SamplePoint } from '../model/samples.ts';
import { farthestFirst } from './farthest-first.ts';
import { knownHeights, type PixelGrid, pixelGridOf, pointAt, spacingInPixels } from './pixel-grid.ts';

export interface ChooseOptions {
  /** Places that have values already, such as towns. The points go between them. */
  covered?: Position[];
  /** Counts refreshes. Each round's points lie between those of the others, and they repeat after four. */
  round?: number;
}

const ROUNDS = 4;

const RELAXATIONS = 5;
/** More pixels than this for each point hardly move the centre of its cell. */
const PIXELS_PER_CELL = 32;
/** Terrain's typical rise and fall between two points counts as this share of the distance between them. */
const RELIEF_WEIGHT = 0.2;
const LEAST_RELIEF_METRES = 25;
/** How far the later rounds are from the first, as a share of the distance between points. */
const ROUND_SHIFT = 0.48;
/** Points that stay put in every round. Their values show whether the provider's forecast has changed since. */
const ANCHORS = 8;

/** Up to `most` lit pixel centres that best represent all the others, ordered so that every prefix is well spread. */
export function choosePoints(region: Region, most: number, options: ChooseOptions = {}): SamplePoint[] {
  const { covered = [], round = 0 } = options;
  const count = Math.floor(most);
  const grid = pixelGridOf(region);
  if (!(count > 0) || grid.pixels.length === 0) return [];
  const fixed = placesOf(covered);
  const chosen = count < grid.pixels.length ? spread(grid, count, fixed, round) : [...grid.pixels.keys()];
  const order = farthestFirst(new PlaceIndex(pickPlaces(grid.places, chosen)), chosen.length, fixed);
  return order.map((i) => pointAt(region, grid.pixels[chosen[i]!]!));
}

/** Farthest-first seeds reach every island; Lloyd's relaxation then moves each to the middle of its own cell. */
function spread(grid: PixelGrid, count: number, covered: Places, round: number): number[] {
  const spacing = spacingInPixels(grid, count);
  // Towns sit at no known height, so they can only be compared with level ground.
  const index = covered.length > 0 ? grid.index : raiseByHeight(grid, spacing);
  const seeds = farthestFirst(index, count, covered);
  const centres = new Float64Array(3 * count + covered.length);
  centres.set(pickPlaces(index.places, seeds));
  centres.set(covered, 3 * count);
  for (let pass = 0; pass < RELAXATIONS; pass++) relax(index.places, centres, count);

  // A shift would move a point onto the towns that it is meant to avoid.
  const lastTurn = covered.length > 0 ? 0 : modulo(round, ROUNDS);
  const layout = { index, centres: centres.subarray(0, 3 * count), spacingKm: spacing * grid.pixelKm };
  const used = new Set<number>();
  for (let turn = 0; turn < lastTurn; turn++) for (const n of pixelsFor(turn, layout, used)) used.add(n);
  return pixelsFor(lastTurn, layout, used);
}

interface Centres {
  index: PlaceIndex;
  centres: Places;
  spacingKm: number;
}

/** One pixel for each centre. Later turns shift them all one way, and avoid the pixels `used` by the turns before. */
function pixelsFor(turn: number, { index, centres, spacingKm }: Centres, used: Set<number>): number[] {
  const count = centres.length / 3;
  const taken = new Set<number>();
  for (let i = 0; i < count; i++) {
    const wanted = centres.slice(3 * i, 3 * i + 3);
    const moves = turn > 0 && i >= Math.min(ANCHORS, count / 8);
    if (moves) shift(wanted, ROUND_SHIFT * spacingKm, (2 * Math.PI * turn) / (ROUNDS - 1));
    const free = index.nearest(wanted, 0, moves ? 4 : 1, (n) => !taken.has(n));
    const isNew = (n: number) => !used.has(n) && squaredKm(index.places, n, wanted, 0) < spacingKm ** 2;
    taken.add(free.find(isNew) ?? free[0]!);
  }
  return [...taken];
}

/** Moves each of the first `count` centres to the mean of the places that are nearest to it. */
function relax(places: Places, centres: Places, count: number): void {
  const index = new PlaceIndex(centres);
  const cells = centres.length / 3;
  const sums = new Float64Array(centres.length);
  const sizes = new Uint32Array(cells);
  const placeCount = places.length / 3;
  const stride = Math.max(placeCount / (PIXELS_PER_CELL * cells), 1);
  for (let i = 0; i < Math.floor(placeCount / stride); i++) {
    // An uneven step, so that the pixels used do not line up in columns.
    const n = Math.floor((i + ((i * 0.618034) % 1)) * stride);
    const cell = index.nearest(places, n, 1)[0]!;
    sizes[cell]!++;
    for (let axis = 0; axis < 3; axis++) sums[3 * cell + axis]! += places[3 * n + axis]!;
  }
  for (let at = 0; at < 3 * count; at++) {
    const size = sizes[Math.floor(at / 3)]!;
    if (size > 0) centres[at] = sums[at]! / size;
  }
}

function shift(place: Places, km: number, angle: number): void {
  const { east, north } = axesAt(place, 0);
  for (let axis = 0; axis < 3; axis++) {
    place[axis]! += km * (Math.cos(angle) * east[axis]! + Math.sin(angle) * north[axis]!);
  }
}

/**
 * The pixels with their heights exaggerated, so that rough ground gets more points, on ridges and in valleys alike.
 * Heights count only once all are known: otherwise the points would move each time that a few more arrive.
 */
function raiseByHeight(grid: PixelGrid, spacing: number): PlaceIndex {
  const { region, pixels } = grid;
  if (knownHeights(grid) < pixels.length) return grid.index;
  const ground = blur(region, region.elevation, Math.max(Math.round(spacing), 2));
  const squares = pixels.reduce((sum, pixel) => sum + (region.elevation[pixel]! - ground[pixel]!) ** 2, 0);
  const relief = Math.max(Math.sqrt(squares / pixels.length), LEAST_RELIEF_METRES);
  const kmPerMetre = Math.min((RELIEF_WEIGHT * spacing * grid.pixelKm) / relief, 0.2);
  const places = grid.places.slice();
  for (let n = 0; n < pixels.length; n++) {
    const scale = 1 + (region.elevation[pixels[n]!]! * kmPerMetre) / EARTH_RADIUS_KM;
    for (let axis = 0; axis < 3; axis++) places[3 * n + axis]! *= scale;
  }
  return new PlaceIndex(places);
}
