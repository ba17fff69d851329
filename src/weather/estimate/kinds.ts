import type { PixelGrid } from './pixel-grid.ts';
import type { Sites } from './sites.ts';

/** A pixel's rain comes from about this many of the nearest samples. */
const NEIGHBOURS = 8;

/**
 * Gives each pixel the `reportedKind` of its nearest sample, since a mean of two kinds would be a third. A wet pixel
 * passes over dry samples, to the one that its rain comes from.
 */
export function fillKinds({ reportedKind, precipitation }: Sites['values'], grid: PixelGrid, sites: Sites): void {
  const { count, steps, index, runs, atCentre, values } = sites;
  const pixelCount = atCentre.length;
  if (values.reportedKind.every((kind) => kind === 0)) return;
  for (let n = 0; n < pixelCount; n++) {
    const own = atCentre[n]!;
    const nearest = own >= 0 ? [own] : index.nearest(grid.places, n, NEIGHBOURS);
    // What an earlier run reported counts only where the newest has nothing to say.
    nearest.sort((a, b) => runs[a]! - runs[b]!);
    for (let step = 0; step < steps; step++) {
      const isWet = precipitation[step * pixelCount + n]! > 0;
      let kind = Number.NaN;
      for (const site of nearest) {
        const reported = values.reportedKind[step * count + site]!;
        if (Number.isNaN(reported)) continue;
        kind = reported;
        if (kind > 0 || !isWet) break;
      }
      reportedKind[step * pixelCount + n] = kind;
    }
  }
}
