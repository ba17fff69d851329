import { listOf } from '../base/errors.ts';
import { type Fit, fitGrid, scaleToFit } from './fit.ts';
import type { Grid } from './grid.ts';
import { directionOf, findMainland, gapKm, joinLands, type Land, landOf } from './mainland.ts';
import { scanMask } from './mask.ts';
import { boundsMeet, boundsOf, boundsOfAll, type Outline, type Polygon, signedArea } from './outline.ts';
import type { Size } from './panel-size.ts';

const WORTH_TURNING = 1.5;
/** Among several outlines, a far part with this share of all the land is kept if it adjoins another outline. */
const LARGE_PART = 0.02;
/** The frame closes in on the lit land only when the map grows by this much. */
const WORTH_ZOOMING = 1.08;
/** An island of fewer pixels than this is lit only by chance, and would not be at the next size. */
const LEAST_PIXELS = 0.25;
/** When less than this share of the land shows, the specks are the place itself, as in a nation of atolls. */
const LEAST_SHOWN = 0.8;

function isInSight(polygon: Polygon, grid: Grid): boolean {
  return grid.toPixels([polygon.rings[0]!]).some((rings) => {
    const { minX, minY, maxX, maxY } = boundsOfAll(rings);
    return minX >= 0 && minY >= 0 && maxX <= grid.width && maxY <= grid.height;
  });
}

/** Such as "2 islands up to 450 km to the west". */
function describeIslands(lands: Land[], main: Land): string {
  const farthest = lands.reduce((a, b) => (gapKm(main, b) > gapKm(main, a) ? b : a));
  const count = lands.reduce((sum, { polygons }) => sum + polygons.length, 0);
  const km = Number(gapKm(main, farthest).toPrecision(2));
  if (km === 0) return `${count > 1 ? `${count} islands` : 'an island'} at the edge`;
  return `${count > 1 ? `${count} islands up to` : 'an island'} ${km} km to the ${directionOf(farthest, main)}`;
}

/** Names the features that are left out whole, and says where the other islands lie. */
function leftOutNote(far: Land[], main: Land, grid: Grid): string[] {
  const hidden = far.filter(({ polygons }) => !polygons.every((polygon) => isInSight(polygon, grid)));
  if (hidden.length === 0) return [];
  const shown = new Set(main.polygons.map(({ label }) => label));
  const namesOf = ({ polygons }: Land) => polygons.flatMap(({ label }) => (label && !shown.has(label) ? label : []));
  const names = [...new Set(hidden.flatMap(namesOf))];
  const nameless = hidden.filter((land) => namesOf(land).length === 0);
  const parts = [listOf(names, 8), nameless.length > 0 && describeIslands(nameless, main)].filter(Boolean);
  return [`Left out as too far away: ${parts.join(', and ')}. Add --keep-far to fit everything in.`];
}

/** The part of the land that lights pixels, if a frame round that alone would be much closer. */
function litPart({ polygons }: Land, grid: Grid): Land | undefined {
  const placed = polygons.flatMap((polygon) =>
    grid
      .toPixels([polygon.rings[0]!])
      .map(([shell]) => ({ polygon, shell: shell!, area: Math.abs(signedArea(shell!)) })),
  );
  const boundsOfParts = (parts: typeof placed) => boundsOfAll(parts.map(({ shell }) => shell));
  const areaOf = (parts: typeof placed) => parts.reduce((sum, { area }) => sum + area, 0);
  const large = placed.filter(({ area }) => area >= LEAST_PIXELS);
  const { shows } = scanMask(
    large.map(({ shell }) => [shell]),
    grid,
  );
  const lit = boundsOfParts(large.filter((_, index) => shows[index]));
  if (scaleToFit(lit, grid.width, grid.height) < WORTH_ZOOMING) return undefined;
  // A small district at the end of the mainland may light nothing, and must still not be cut off.
  const kept = placed.filter(({ shell }) => boundsMeet(boundsOf(shell), lit));
  if (areaOf(kept) < LEAST_SHOWN * areaOf(placed)) return undefined;
  if (scaleToFit(boundsOfParts(kept), grid.width, grid.height) < WORTH_ZOOMING) return undefined;
  return joinLands(kept.sort((a, b) => b.area - a.area).map(({ polygon }) => landOf(polygon)));
}

/** Fits the frame to the land that will be lit: Japan's southern islands would take a third of a small panel. */
function fitToLit(land: Land, size: Size, notes: string[]): Fit {
  const whole = fitGrid(land, size);
  const lit = litPart(land, whole.grid);
  if (!lit) return whole;
  notes.push('Islands too small to light a pixel are left out of the frame. Add --keep-small to show them.');
  return fitGrid(lit, size);
}

/** Chooses the grid for outlines that come with no box, and says what the user may want to change. */
export function frameOutlines(
  outlines: Outline[],
  size: Size,
  keepFar: boolean,
  keepSmall = false,
): { grid: Grid; notes: string[] } {
  // Each outline keeps its own main land, for the user named each on purpose.
  const parted = outlines.map(({ polygons }) => findMainland(polygons));
  const mains = joinLands(parted.map((part) => part.main));
  // Alaska is far from the rest of its country, but not from Canada.
  const isKept = (land: Land) =>
    keepFar || (outlines.length > 1 && land.squareKm >= LARGE_PART * mains.squareKm && gapKm(mains, land) === 0);
  const outlying = parted.flatMap((part) => part.far);
  const far = outlying.filter((land) => !isKept(land));
  const main = joinLands([mains, ...outlying.filter(isKept)]);
  const notes: string[] = [];
  const { grid, gainIfTurned } = keepFar || keepSmall ? fitGrid(main, size) : fitToLit(main, size, notes);
  notes.unshift(...leftOutNote(far, main, grid));
  if (gainIfTurned >= WORTH_TURNING) {
    notes.push(
      `With the panel turned (--size ${size.height}x${size.width}), the map would have ${gainIfTurned.toFixed(1)} times as many pixels.`,
    );
  }
  return { grid, notes };
}
