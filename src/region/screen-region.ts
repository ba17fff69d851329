import { groundAspectOf } from './grid.ts';
import type { Size } from './panel-size.ts';
import { type OnStep, type Precomputed, type PrecomputeRequest, precomputeInSteps } from './precompute.ts';
import { litPixels, type Region } from './region.ts';

/** Fine enough for a screen, and its site still loads quickly on a phone. */
const LONG_SIDE = 64;
/** The legend needs this much. */
const SHORT_SIDE = 32;
const FULL_MAP_ASPECT = 4 / 3;

function sizeOfAspect(widthToHeight: number): Size {
  const short = Math.max(Math.round(LONG_SIDE * Math.min(widthToHeight, 1 / widthToHeight)), SHORT_SIDE);
  return widthToHeight >= 1 ? { width: LONG_SIDE, height: short } : { width: short, height: LONG_SIDE };
}

function landAspectOf(region: Region): number {
  const pixels = [...litPixels(region)];
  const extent = (values: number[]) => Math.max(...values) - Math.min(...values) + 1;
  const columns = pixels.map((pixel) => pixel % region.width);
  const rows = pixels.map((pixel) => Math.floor(pixel / region.width));
  return extent(columns) / extent(rows);
}

/** Precomputes for someone with no LEDs to fit, at a size that follows the shape of the area. */
export async function precomputeForScreen(
  request: Omit<PrecomputeRequest, keyof Size>,
  onStep?: OnStep,
): Promise<Precomputed> {
  const withAspect = (aspect: number) => precomputeInSteps({ ...request, ...sizeOfAspect(aspect) }, onStep);
  if (request.bbox) return withAspect(groundAspectOf(request.bbox));
  if (request.around !== undefined) return withAspect(FULL_MAP_ASPECT);
  const { region } = await withAspect(1);
  return withAspect(region.home ? FULL_MAP_ASPECT : landAspectOf(region));
}
