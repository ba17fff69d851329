import { neighboursOf, SURFACE } from '../region/landmarks/landmarks.ts';
import type { Region } from '../region/region.ts';
import { BLACK, type Colour, scaled } from './colour/colour.ts';
import type { Canvas } from './overlay/figure.ts';

/** How a kind of pixel is drawn. */
interface Style {
  /** Its colour where there is no rain or snow. Default: that of dry land. */
  dry?: Colour;
  /** How much of a value's light it keeps. The hue stays, and so the value reads the same. */
  gain: number;
}

/** All far dimmer than the lightest rain, and told apart by hue where a panel at night has only a few levels. */
const STYLES: Record<string, Style> = {
  [SURFACE.water]: { dry: 0x00001e, gain: 1 },
  [SURFACE.coast]: { gain: 0.55 },
  [SURFACE.border]: { dry: 0x484848, gain: 0.66 },
  [SURFACE.stateLine]: { dry: 0x383c34, gain: 0.78 },
};
const TOWN: Style = { dry: 0x745828, gain: 0.45 };
/** With more of the panel than this on a coast, as among fjords, the coasts are drawn more faintly. */
const CROWDED = 0.15;
const CROWDED_COAST: Style = { gain: 0.72 };

/** Draws over a painted layer. `values` are those of the lit pixels, and less than `trace` counts as dry. */
export type LandmarkPainter = (canvas: Canvas, values: Float32Array, trace?: number) => void;

/** `pixels` are the region's lit ones. Undefined for a region that has no landmarks. */
export function createLandmarkPainter(
  region: Region,
  pixels: Uint32Array,
  monochrome: boolean,
): LandmarkPainter | undefined {
  if (!region.landmarks) return undefined;
  const surface = region.landmarks.surface.join('');
  const towns = new Set(region.landmarks.towns.filter(({ main }) => main).map(({ pixel }) => pixel));
  const isCrowded = pixels.filter((pixel) => surface[pixel] === SURFACE.coast).length > CROWDED * pixels.length;

  function styleAt(pixel: number): Style | undefined {
    const cell = surface[pixel]!;
    if (towns.has(pixel)) return TOWN;
    if (cell === SURFACE.land) return undefined;
    // With one colour, the faintest light would look like dry land.
    if (cell === SURFACE.water) return monochrome ? { dry: BLACK, gain: 1 } : STYLES[cell];
    // Where a map has an outline, that is the line already.
    if (neighboursOf(pixel, region).some((other) => !region.lit[other])) return undefined;
    return cell === SURFACE.coast && isCrowded ? CROWDED_COAST : STYLES[cell];
  }

  const marks: { n: number; style: Style }[] = [];
  pixels.forEach((pixel, n) => {
    const style = styleAt(pixel);
    if (style) marks.push({ n, style });
  });
  return (canvas, values, trace = Number.NEGATIVE_INFINITY) => {
    for (let i = 0; i < marks.length; i++) {
      const { n, style } = marks[i]!;
      const pixel = pixels[n]!;
      const value = values[n]!;
      // An unknown value fails both tests, and keeps its own colour.
      if (value < trace) canvas.pixels[pixel] = style.dry ?? canvas.pixels[pixel]!;
      else if (value >= trace && style.gain < 1) canvas.pixels[pixel] = scaled(canvas.pixels[pixel]!, style.gain);
    }
  };
}
