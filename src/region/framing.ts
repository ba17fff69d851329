import { fitGrid } from './fit.ts';
import type { Grid } from './grid.ts';
import { directionOf, findMainland, gapKm, joinLands, type Land } from './mainland.ts';
import { boundsOfAll, type Outline, type Polygon } from './outline.ts';
import type { Size } from './panel-size.ts';
import { listOf } from './wording.ts';

const WORTH_TURNING = 1.5;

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
