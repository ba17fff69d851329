import { bearingToAzimuth, distance, rhumbBearing } from '@turf/turf';
import { fitGrid } from './fit.ts';
import type { Grid } from './grid.ts';
import { findMainland, joinLands, type Land } from './mainland.ts';
import { boundsOf, middleX, middleY, type Outline, type Polygon } from './outline.ts';
import type { Size } from './panel-size.ts';
import { listOf } from './wording.ts';

const COMPASS = ['north', 'north-east', 'east', 'south-east', 'south', 'south-west', 'west', 'north-west'];
const WORTH_TURNING = 1.5;

function isInSight(polygon: Polygon, grid: Grid): boolean {
  return grid.toPixels([polygon.rings[0]!]).some((rings) => {
    const { minX, minY, maxX, maxY } = boundsOf(rings);
    return minX >= 0 && minY >= 0 && maxX <= grid.width && maxY <= grid.height;
  });
}

/** By name where a whole feature is left out, else by where it lies from the middle of the map. */
function describe(land: Land, main: Land, shownLabels: Set<string | undefined>): string[] {
  const labels = [...new Set(land.polygons.flatMap(({ label }) => label ?? []))];
  const missing = labels.filter((label) => !shownLabels.has(label));
  if (missing.length > 0) return missing;
  const [from, to] = [main, land].map(({ bounds }) => [middleX(bounds), middleY(bounds)]);
  const km = Number(distance(from!, to!).toPrecision(2));
  const direction = COMPASS[Math.round(bearingToAzimuth(rhumbBearing(from!, to!)) / 45) % 8];
  const what = land.polygons.length > 1 ? 'islands' : 'an island';
  return [`${what}${labels.length === 1 ? ` of ${labels[0]}` : ''} ${km} km ${direction} of the middle`];
}

function leftOutNote(far: Land[], main: Land, grid: Grid): string[] {
  const hidden = far.filter(({ polygons }) => !polygons.every((polygon) => isInSight(polygon, grid)));
  if (hidden.length === 0) return [];
  const shownLabels = new Set(main.polygons.map(({ label }) => label));
  const names = new Set(hidden.flatMap((land) => describe(land, main, shownLabels)));
  return [`Left out as too far away: ${listOf([...names], 8, '; ')}. Add --keep-far to fit everything in.`];
}

/** Chooses the grid for outlines that come with no box, and says what the user may want to change. */
export function frameOutlines(outlines: Outline[], size: Size, keepFar: boolean): { grid: Grid; notes: string[] } {
  // Each outline keeps its own main land, for the user named each on purpose.
  const parted = outlines.map(({ polygons }) => findMainland(polygons));
  const far = parted.flatMap((part) => part.far);
  const main = joinLands([...parted.map((part) => part.main), ...(keepFar ? far : [])]);
  const { grid, gainIfTurned } = fitGrid(main, size);
  const notes = keepFar ? [] : leftOutNote(far, main, grid);
  if (gainIfTurned >= WORTH_TURNING) {
    notes.push(
      `With the panel turned (--size ${size.height}x${size.width}), the map would have ${gainIfTurned.toFixed(1)} times as many pixels.`,
    );
  }
  return { grid, notes };
}
