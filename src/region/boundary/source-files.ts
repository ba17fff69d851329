import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { UserError } from '../../base/errors.ts';
import { fileError } from '../../base/files.ts';

/** A file on the disk or in a zip. */
export interface SourceFile {
  path: string;
  read(): Promise<Buffer>;
}

export const MOST_BYTES = 512 * 1024 * 1024;
const SHAPEFILE_PART = /\.(shp|shx|dbf|prj|cpg)$/i;
export const BOUNDARY_FILE = /\.(shp|geojson|topojson|json|kml)$/i;

export function tooLarge(path: string): UserError {
  return new UserError(
    `${path} is too large: the limit for a boundary is 512 MB, once unzipped.`,
    'Use a simplified copy, or one with only your region. A panel shows little detail.',
  );
}

export const stemOf = (path: string) => path.slice(0, path.length - extname(path).length);

/** Whether it is part of a boundary, and not one of the `._` shadows that a Mac adds for each file. */
export function isWanted(path: string): boolean {
  return (BOUNDARY_FILE.test(path) || SHAPEFILE_PART.test(path)) && !/(^|[\\/])(__MACOSX[\\/]|\._)/.test(path);
}

/** The file with the same name and this extension, in any case. */
export function companion(files: SourceFile[], path: string, extension: string): SourceFile | undefined {
  const plain = (name: string) => name.normalize().toLowerCase();
  const found = files.filter((file) => plain(file.path) === plain(stemOf(path) + extension));
  return found.find((file) => stemOf(file.path) === stemOf(path)) ?? found[0];
}

function onDisk(path: string): SourceFile {
  const fail = (error: unknown) => Promise.reject(fileError('read', path, error));
  return {
    path,
    async read() {
      if ((await stat(path).catch(fail)).size > MOST_BYTES) throw tooLarge(path);
      return readFile(path).catch(fail);
    },
  };
}

async function filesIn(folder: string): Promise<SourceFile[]> {
  const names = await readdir(folder).catch(() => []);
  return names
    .sort()
    .filter(isWanted)
    .map((name) => onDisk(join(folder, name)));
}

/** The files to read for a path that the user gave, and those beside them that a shapefile may need. */
export async function findSources(path: string): Promise<{ chosen: SourceFile[]; beside: SourceFile[] }> {
  if (/^https?:\/\//i.test(path)) {
    throw new UserError('--boundary takes a file, not a web address.', 'Download the file, and give its path.');
  }
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) {
    const beside = await filesIn(path);
    return { chosen: beside.filter((file) => BOUNDARY_FILE.test(file.path)), beside };
  }
  if (found && !SHAPEFILE_PART.test(path)) return { chosen: [onDisk(path)], beside: [] };
  // Any part of a shapefile stands for the whole, and so does its name with no extension.
  const beside = await filesIn(dirname(path));
  const part = join(dirname(path), basename(path)) + (SHAPEFILE_PART.test(path) ? '' : '.shp');
  const shapes = companion(beside, part, '.shp');
  if (found && !shapes && !/\.shp$/i.test(path)) {
    throw new UserError(`${path} is one part of a shapefile, and its .shp is missing.`, 'Put all its parts together.');
  }
  return { chosen: [shapes ?? onDisk(path)], beside };
}
