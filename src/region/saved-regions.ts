// The regions that weathergrid makes by itself. Each is named after its place and size, and replaces no other.
import { existsSync } from 'node:fs';
import { UserError } from '../base/errors.ts';
import { fold } from '../base/suggest.ts';
import { parseCoordinates } from './coordinates.ts';
import { isSameSize, type Size, writtenSize } from './panel-size.ts';
import { type Recipe, readRecipe } from './recipe.ts';
import { listRegions, loadRegion, regionPath } from './region-file.ts';
import { type MapRequest, runRegionJob } from './region-jobs.ts';

export interface SavedRegion extends Size {
  name: string;
  title: string;
  /** It came with weathergrid, so it cannot be deleted. */
  isBuiltIn: boolean;
}

interface MakeOptions {
  homeDir: string;
  /** The start of its name. Default: its place. */
  stem?: string;
  signal?: AbortSignal;
}

export interface MadeRegion {
  name: string;
  isNew: boolean;
}

const LONGEST_STEM = 40;

const stemOfText = (text: string) =>
  fold(text)
    .match(/[a-z\d]+/g)
    ?.join('-')
    .slice(0, LONGEST_STEM) ?? 'map';

/** A region's name is shown to anyone who can reach the page, so it is never made of coordinates. */
function stemOf({ around, places, title }: Recipe): string {
  const place = around ?? places?.join(' ') ?? title ?? '';
  return parseCoordinates(place) ? 'home' : stemOfText(place);
}

/** Whatever the order of its keys, and without those that are undefined. */
const spelt = (recipe: Recipe = {}) => JSON.stringify(recipe, Object.keys(recipe).sort());

/** An earlier region that was made in the same way is used again, along with its heights and its cached weather. */
export async function makeRegion(request: MapRequest, { homeDir, stem, signal }: MakeOptions): Promise<MadeRegion> {
  const { width, height, ...recipe } = request;
  const first = `${stem ?? stemOf(recipe)}-${writtenSize(request)}`;
  let name = first;
  for (let count = 2; existsSync(regionPath(name, homeDir)); count++) {
    const earlier = await loadRegion(name, homeDir).catch(() => undefined);
    const isSame = earlier && isSameSize(earlier, request) && spelt(await readRecipe(name, homeDir)) === spelt(recipe);
    if (isSame) return { name, isNew: false };
    name = `${first}-${count}`;
  }
  await runRegionJob('save', { ...request, name, homeDir }, signal);
  return { name, isNew: true };
}

/** The map of a saved region at another size, as a copy. */
export async function resizeRegion(name: string, size: Size, options: MakeOptions): Promise<MadeRegion> {
  const recipe = await readRecipe(name, options.homeDir);
  if (!recipe) {
    throw new UserError(
      `The region "${name}" does not fit LEDs of ${writtenSize(size)}, and cannot be made again by itself.`,
      `Choose its place on the page, or run: weathergrid precompute ${name} --place PLACE --size ${writtenSize(size)}`,
    );
  }
  const stem = options.stem ?? name.replace(/-\d+x\d+(-\d+)?$/, '').slice(0, LONGEST_STEM);
  return makeRegion({ ...recipe, width: size.width, height: size.height }, { ...options, stem });
}

/** Texts that name no place. Refused settings are tried again and again, and each search would start a process. */
const nonPlaces = new Set<string>();

/**
 * The map of the one place that `text` plainly names, or undefined. A town counts only when it is written with a
 * capital: there are towns called Home and Test, and a region file of such a name may merely be missing.
 */
export async function regionOfPlace(text: string, size: Size, homeDir: string): Promise<string | undefined> {
  const earlier = `${stemOfText(text)}-${writtenSize(size)}`;
  const title = (await loadRegion(earlier, homeDir).catch(() => undefined))?.title;
  if (title !== undefined && fold(title) === fold(text)) return earlier;
  const meant = nonPlaces.has(text) ? [] : (await runRegionJob('search', text)).filter(({ suggested }) => !suggested);
  const isTown = ({ kind }: { kind: string }) => kind === 'town' || kind === 'point';
  const [place, ...rivals] = meant.filter((found) => !isTown(found) || !/^\p{Ll}/u.test(text));
  if (!place) return void nonPlaces.add(text);
  if (rivals.length > 0) {
    const names = [place, ...rivals].slice(0, 5).map(({ name }) => `"${name}"`);
    throw new UserError(`region: "${text}" names several places.`, `Write one of: ${names.join(', ')}.`);
  }
  const area = isTown(place) ? { around: place.name } : { places: [place.name] };
  const stem = place.kind === 'point' ? undefined : stemOfText(text);
  return (await makeRegion({ ...area, width: size.width, height: size.height }, { homeDir, stem })).name;
}

/** Every region of a home that opens. */
export async function describeRegions(homeDir: string): Promise<SavedRegion[]> {
  const described: SavedRegion[] = [];
  for (const name of await listRegions(homeDir)) {
    const region = await loadRegion(name, homeDir).catch(() => undefined);
    if (!region) continue;
    const { title, width, height } = region;
    described.push({ name, title, width, height, isBuiltIn: !existsSync(regionPath(name, homeDir)) });
  }
  return described;
}
