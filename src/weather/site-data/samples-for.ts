import { UserError } from '../../base/errors.ts';
import { litPixels, type Region } from '../../region/region.ts';
import { pointAt } from '../estimate/pixel-grid.ts';
import { PlaceIndex } from '../maths/place-index.ts';
import { type Places, pixelPlaces, squaredKm } from '../maths/sphere.ts';
import { degreesFrom, type Forecast } from '../model/forecast.ts';
import { QUANTITIES } from '../model/quantities.ts';
import type { Samples } from '../model/samples.ts';
import { floatsOf, mapFields } from '../model/series.ts';

/** In the site's pixels. A finer panel has coast where the site's pixel centres were just at sea. */
const REACH = 1.5;
/** A finer panel also has islands that the site is too coarse to light. They are estimated like any other gap. */
const MOST_ISLANDS = 0.02;
const SAMPLES_PER_PIXEL = 4;

/** The site's lit pixels that bear on `region`, or an error when the site does not cover it. */
function pixelsAround(region: Region, site: Region): Set<number> {
  const sitePlaces = pixelPlaces(site);
  const places = pixelPlaces(region);
  const pixels = litPixels(region);
  const index = new PlaceIndex(sitePlaces);
  const reachKm = REACH * spacingKm(sitePlaces, site.width);
  const wanted = new Set<number>();
  let uncovered = 0;
  let isOffGrid = false;
  for (const pixel of pixels) {
    const lit = index.nearestWithin(places, pixel, reachKm, SAMPLES_PER_PIXEL, (near) => site.lit[near] === 1);
    for (const sample of lit) wanted.add(sample);
    if (lit.length > 0) continue;
    uncovered++;
    isOffGrid ||= index.nearestWithin(places, pixel, reachKm, 1).length === 0;
  }
  if (!isOffGrid && uncovered <= pixels.length * MOST_ISLANDS) return wanted;
  throw new UserError(
    `The site has the weather of ${site.title.slice(0, 100)}, which leaves out ${uncovered} of this map's ${pixels.length} lit pixels.`,
    'Choose a region inside that of the site, or publish a larger one.',
  );
}

/** A site's forecast as samples for the panel's own `region`. On the same grid, each pixel is its own sample. */
export function samplesFor(region: Region, site: Region, forecast: Forecast): Samples {
  const sitePixels = litPixels(site);
  const isSameGrid = site.gridId === region.gridId && site.lit.length === region.lit.length;
  const wanted = isSameGrid ? undefined : pixelsAround(region, site);
  const chosen = [...sitePixels.keys()].filter((n) => wanted?.has(sitePixels[n]!) ?? true);
  const points = chosen.map((n) => pointAt(isSameGrid ? region : site, sitePixels[n]!));

  const { times, pixelCount } = forecast;
  const fields = mapFields(forecast.fields, (series) => floatsOf(series));
  const pick = (field: Float32Array) => {
    // A field can take megabytes, so one that is wanted whole is shared rather than copied.
    if (chosen.length === pixelCount) return field;
    const picked = new Float32Array(times.length * chosen.length);
    for (let step = 0, at = 0; step < times.length; step++) {
      for (const n of chosen) picked[at++] = field[step * pixelCount + n]!;
    }
    return picked;
  };
  const values = {} as Samples['values'];
  for (const quantity of QUANTITIES) {
    const field =
      quantity === 'windDirection'
        ? fields.windEast.map((east, at) => degreesFrom(east, fields.windNorth[at]!))
        : fields[quantity];
    values[quantity] = field ? pick(field) : new Float32Array(times.length * chosen.length).fill(Number.NaN);
  }
  return { points, times, values };
}

/** For a grid of one pixel, which has no spacing of its own. */
const LEAST_SPACING_KM = 0.01;

/** The greatest distance between neighbouring pixels. */
function spacingKm(places: Places, width: number): number {
  let squared = LEAST_SPACING_KM ** 2;
  for (let pixel = 0; pixel < places.length / 3; pixel++) {
    if (pixel % width > 0) squared = Math.max(squared, squaredKm(places, pixel, places, pixel - 1));
    if (pixel >= width) squared = Math.max(squared, squaredKm(places, pixel, places, pixel - width));
  }
  return Math.sqrt(squared);
}
