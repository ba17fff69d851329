import { homePixel } from '../region/home-pixel.ts';
import { neighboursOf, SURFACE } from '../region/landmarks/landmarks.ts';
import type { Region } from '../region/region.ts';
import { type Colour, peak } from './colour/colour.ts';
import { LAYERS } from './layers.ts';
import type { Look } from './look.ts';
import { type Canvas, isRoomy } from './overlay/figure.ts';

/** Both are well under the lightest rain, and far from its blue. */
const SHORE: Colour = 0x547044;
const RING: Colour = 0x405438;

/** The lit pixels that have a line, by their number, and its colour. */
function linesOf(region: Region, pixels: Uint32Array, look: Look): { n: number; colour: Colour }[] {
  const { width, height, lit } = region;
  const surface = look.landmarks ? region.landmarks?.surface.join('') : undefined;
  const centre = (look.home && homePixel(region, look.home)) ?? { x: (width - 1) / 2, y: (height - 1) / 2 };
  const outerRadius = Math.floor(Math.min(width, height) / 2) - 3;
  const radii = isRoomy(region) ? [outerRadius, Math.round(outerRadius / 2)] : [outerRadius];
  const hasRings = pixels.length === lit.length && outerRadius >= 4;

  function colourAt(pixel: number): Colour {
    if (surface?.[pixel] === SURFACE.coast || neighboursOf(pixel, region).some((other) => !lit[other])) return SHORE;
    const distance = Math.hypot((pixel % width) - centre.x, Math.floor(pixel / width) - centre.y);
    return hasRings && radii.includes(Math.round(distance)) ? RING : 0;
  }

  return Array.from(pixels, (pixel, n) => ({ n, colour: colourAt(pixel) })).filter(({ colour }) => colour);
}

/**
 * Draws lines where no rain falls, so that a dry map does not look like a panel that has failed: the shore, and on a
 * map with no outline, a radar's range rings. The painter takes the rain of the lit pixels.
 */
export function createDryPainter(region: Region, pixels: Uint32Array, look: Look) {
  const trace = LAYERS.precipitation.trace!;
  let lines: ReturnType<typeof linesOf> | undefined;
  return (canvas: Canvas, rain: Float32Array): void => {
    lines ??= linesOf(region, pixels, look);
    for (let i = 0; i < lines.length; i++) {
      const { n, colour } = lines[i]!;
      // Towns and borders are brighter than these lines, and are not drawn over.
      if (rain[n]! < trace && peak(canvas.pixels[pixels[n]!]!) < peak(colour)) canvas.pixels[pixels[n]!] = colour;
    }
  };
}
