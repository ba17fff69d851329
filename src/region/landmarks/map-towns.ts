import { wrapLongitude } from '../longitude.ts';
import { type Pixels, type Position, RADIANS } from '../region.ts';
import {
  populationAt,
  positionAt,
  STEPS_PER_LAT,
  STEPS_PER_LON,
  type Town,
  type TownList,
} from '../towns/town-list.ts';
import { type MapTown, neighboursOf, SURFACE } from './landmarks.ts';

const MOST_TOWNS = 150;
const MOST_MAIN_TOWNS = 10;
/** Only this many of the largest towns in reach are tried, which bounds the time that a map of the world takes. */
const MOST_TRIED = 800;
/** A main town has at least this share of the people of the third, so that no village stands among cities. */
const LEAST_MAIN_SHARE = 1 / 16;
/** The walk to a pixel starts from the nearest of this many by this many. */
const STARTS = 8;

/** Gives the function that finds the pixel which holds a position, whatever the projection. */
function pixelFinder(pixels: Pixels): (position: Position) => number | undefined {
  const { width, height, lat, lon } = pixels;
  const spread = (n: number, length: number) => Math.floor(((n + 0.5) * length) / STARTS);
  const starts = Array.from(
    { length: STARTS ** 2 },
    (_, n) => spread(Math.floor(n / STARTS), height) * width + spread(n % STARTS, width),
  );
  return (position) => {
    const narrowing = Math.cos(position.lat * RADIANS);
    const squaredGap = (pixel: number, toLat = position.lat, toLon = position.lon) =>
      (lat[pixel]! - toLat) ** 2 + (wrapLongitude(lon[pixel]! - toLon) * narrowing) ** 2;
    let pixel = starts[0]!;
    let least = Number.POSITIVE_INFINITY;
    function moveIfNearer(candidate: number): void {
      const gap = squaredGap(candidate);
      if (gap >= least) return;
      pixel = candidate;
      least = gap;
    }
    starts.forEach(moveIfNearer);
    for (let last = -1; pixel !== last; ) {
      last = pixel;
      neighboursOf(pixel, pixels).forEach(moveIfNearer);
    }
    // Half a pixel's diagonal is as far as a point inside it can be.
    const sides = neighboursOf(pixel, pixels).map((other) => squaredGap(pixel, lat[other], lon[other]));
    return least <= 0.51 * Math.max(0, ...sides) ? pixel : undefined;
  };
}

/** The indices of the largest towns within the bounds of the lit pixels, largest first. */
function townsInReach({ width, height, lat, lon, lit }: Pixels, towns: TownList): number[] {
  const middle = lon[Math.floor(height / 2) * width + Math.floor(width / 2)]!;
  const bounds = { south: 90, north: -90, west: 0, east: 0 };
  for (let pixel = 0; pixel < lit.length; pixel++) {
    if (!lit[pixel]) continue;
    const east = wrapLongitude(lon[pixel]! - middle);
    bounds.south = Math.min(bounds.south, lat[pixel]!);
    bounds.north = Math.max(bounds.north, lat[pixel]!);
    bounds.west = Math.min(bounds.west, east);
    bounds.east = Math.max(bounds.east, east);
  }
  const latMargin = (bounds.north - bounds.south) / height;
  const lonMargin = (bounds.east - bounds.west) / width;
  const lowest = (bounds.south - latMargin + 90) * STEPS_PER_LAT;
  const highest = (bounds.north + latMargin + 90) * STEPS_PER_LAT;
  const bySize = Array.from({ length: 256 }, (): number[] => []);
  for (let index = 0; index < towns.lat.length; index++) {
    if (towns.lat[index]! < lowest || towns.lat[index]! > highest) continue;
    const east = wrapLongitude(towns.lon[index]! / STEPS_PER_LON - 180 - middle);
    if (east >= bounds.west - lonMargin && east <= bounds.east + lonMargin) bySize[towns.size[index]!]!.push(index);
  }
  return bySize.reverse().flat().slice(0, MOST_TRIED);
}

/** The largest towns on a map, spread out so that a city's suburbs do not crowd out the rest. */
export function townsOnMap(pixels: Pixels, surface: string, towns: TownList, first?: Town): MapTown[] {
  const { width, height, lit } = pixels;
  const pixelAt = pixelFinder(pixels);
  const side = Math.sqrt(width * height);
  const mostMain = Math.min(Math.round(side / 6), MOST_MAIN_TOWNS);
  const found: MapTown[] = [];
  const main: (MapTown & { size: number })[] = [];
  for (const index of new Set([...(first ? [first.index] : []), ...townsInReach(pixels, towns)])) {
    const position = positionAt(towns, index);
    const own = pixelAt(position);
    // A port often lies in a pixel whose centre is at sea, and so is dark.
    const beside = own !== undefined && surface[own] === SURFACE.water ? neighboursOf(own, pixels) : [];
    const pixel = [own, ...beside].find((one) => one !== undefined && lit[one]);
    if (pixel === undefined) continue;
    const isWithin = (reach: number) => (other: MapTown) =>
      ((other.pixel % width) - (pixel % width)) ** 2 +
        (Math.floor(other.pixel / width) - Math.floor(pixel / width)) ** 2 <
      reach ** 2;
    if (found.some(isWithin(Math.max(side / 30, 1)))) continue;

    const town: MapTown = { name: towns.names.textAt(index), ...position, pixel };
    const size = populationAt(towns, index);
    const isLargeEnough = size >= LEAST_MAIN_SHARE * (main[2]?.size ?? 0);
    if (main.length < mostMain && isLargeEnough && !main.some(isWithin(Math.max(side / 6, 4)))) {
      town.main = true;
      main.push({ ...town, size });
    }
    if (found.push(town) === MOST_TOWNS) break;
  }
  return found;
}
