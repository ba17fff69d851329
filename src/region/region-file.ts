import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '../base/errors.ts';
import { writeAtomically } from '../base/files.ts';
import { packagePath } from '../base/package-files.ts';
import { readTextIfPresent } from '../base/text-file.ts';
import type { Region } from './region.ts';
import { formatRegion, parseRegion, refuseNewerRegion } from './region-format.ts';

/** No saved region has this name. */
export class UnknownRegion extends UserError {}

/** The start of the name of a region that stands in until the user chooses a place. */
export const EXAMPLE = 'example';

export const isExample = (name: string) => name.replace(/-\d+x\d+(-\d+)?$/, '-') === `${EXAMPLE}-`;

/** A name becomes a file name and a word of a command line, so it holds no separator and starts with no dot or dash. */
export function checkRegionName(name: string): void {
  // The first test is only for speed: Unicode classes take milliseconds to compile, on the service's way to its first frame.
  const isWord = /^\w[\w.-]*$/.test(name) || /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$/u.test(name);
  if (isWord && name.length <= 60 && !/\.json$/i.test(name)) return;
  throw new UnknownRegion(
    `"${name}" cannot be the name of a region.`,
    'Use up to 60 letters, digits, dashes and underscores, with no folder or ".json", such as my-map.',
  );
}

export function regionPath(name: string, homeDir: string): string {
  checkRegionName(name);
  return join(homeDir, 'regions', `${name}.json`);
}

/** The file of a region: the home's, or else the package's. */
export async function findRegionFile(name: string, homeDir: string): Promise<{ path: string; text: string } | null> {
  for (const dir of [homeDir, packagePath()]) {
    const path = regionPath(name, dir);
    const text = await readTextIfPresent(path);
    if (text !== null) return { path, text };
  }
  return null;
}

/** The names of the regions in a home, and of those that ship with the package. Examples are left out. */
export async function listRegions(homeDir: string): Promise<string[]> {
  const folders = [homeDir, packagePath()].map((dir) => readdir(join(dir, 'regions')).catch(() => []));
  const names = (await Promise.all(folders)).flat().flatMap((file) => /^([^.].*)\.json$/.exec(file)?.[1] ?? []);
  return [...new Set(names)].filter((name) => !isExample(name)).sort();
}

/** Reads `regions/NAME.json` from the home, or else from the package. */
export async function loadRegion(name: string, homeDir: string): Promise<Region> {
  const file = await findRegionFile(name, homeDir);
  if (file) return parseRegion(file.text, name, file.path);
  const names = await listRegions(homeDir);
  const { fold, nearMatches } = await import('../base/suggest.ts');
  const [alike, ...rivals] = names.filter((other) => other !== name && fold(other) === fold(name));
  if (alike && rivals.length === 0 && !names.includes(name)) return loadRegion(alike, homeDir);
  const [near] = nearMatches(name, names);
  throw new UnknownRegion(
    `There is no region "${name}" in ${join(homeDir, 'regions')}.${near ? ` Did you mean "${near}"?` : ''}`,
    `Choose one of: ${names.join(', ')}. Or make it with: weathergrid precompute ${name} --place PLACE --size WxH`,
  );
}

/** The heights in the home's file of this region, if it has any and is of the same grid. */
export async function storedHeights({ name, gridId }: Region, homeDir: string): Promise<Float32Array | undefined> {
  const path = regionPath(name, homeDir);
  const text = await readTextIfPresent(path);
  try {
    const stored = text?.includes('"elevation"') ? parseRegion(text, name, path) : undefined;
    return stored?.gridId === gridId ? stored.elevation : undefined;
  } catch {
    // A damaged file has nothing to keep, and a newer one is refused when the region is saved.
    return undefined;
  }
}

/** Writes `regions/NAME.json` in the home and gives its path. `madeFrom` is kept in it as a record. */
export async function saveRegion(region: Region, homeDir: string, madeFrom: object = {}): Promise<string> {
  const path = regionPath(region.name, homeDir);
  refuseNewerRegion((await readTextIfPresent(path)) ?? '', path);
  await writeAtomically(path, formatRegion(region, madeFrom));
  return path;
}
