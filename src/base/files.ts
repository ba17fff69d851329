import { mkdir, open, readdir, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, messageOf, UserError } from './errors.ts';
import { isRunning } from './processes.ts';

const FILE_FAULTS: Record<string, [cause: string, remedy: string]> = {
  ENOENT: ['there is no such file or folder', 'Check the path.'],
  ENOTDIR: ['part of the path is not a folder', 'Check the path.'],
  EEXIST: ['a file stands where a folder is needed', 'Move that file, or choose another path.'],
  EISDIR: ['it is a folder', 'Name a file instead.'],
  EACCES: ['permission is denied', 'Give this user access to it (chown or chmod), or choose another path.'],
  EPERM: ['permission is denied', 'Give this user access to it (chown or chmod), or choose another path.'],
  EROFS: ['the file system is read-only', 'Mount it for writing, or choose another path.'],
  ENOSPC: ['the disk is full', 'Free some space.'],
  EDQUOT: ['the disk quota is used up', 'Free some space.'],
};

/** A system error from reading or writing `path`, in plain words. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): UserError {
  const [cause, remedy] = FILE_FAULTS[codeOf(error) ?? ''] ?? [messageOf(error), 'Check the path and the disk.'];
  return new UserError(`Cannot ${action} ${path}: ${cause}.`, remedy);
}

/** The file's bytes, or null when it does not exist. */
export async function readIfPresent(path: string): Promise<Buffer | null> {
  try {
    return await readFile(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return null;
    throw fileError('read', path, error);
  }
}

export interface WriteOptions {
  /** Permissions. By default a replaced file keeps its own. */
  mode?: number;
  /** Whether to wait for the disk, so that the file outlives a power cut. Default: true. */
  durable?: boolean;
  /** Runs at the last moment, when only the renaming is left. By throwing, it leaves the file as it is. */
  beforeRename?(): Promise<void>;
}

const UNFINISHED = /^\..+\.(\d+)-\d+\.tmp$/;
let writesBegun = 0;

/** Whether this is a temporary file of `writeAtomically` whose process has ended. */
export function isAbandonedWrite(fileName: string): boolean {
  const pid = UNFINISHED.exec(fileName)?.[1];
  return pid !== undefined && !isRunning(Number(pid));
}

/** Replaces a file in one step, making its folder first: a reader or a power cut sees the old file or the new. */
export async function writeAtomically(path: string, data: string | Uint8Array, options: WriteOptions = {}) {
  // Renaming over a symbolic link would replace the link, and not the file that it stands for.
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.${basename(target)}.${process.pid}-${writesBegun++}.tmp`);
  try {
    await mkdir(dirname(target), { recursive: true });
    const mode = options.mode ?? (await stat(target).catch(() => undefined))?.mode;
    const file = await open(temporary, 'w', mode);
    try {
      // The umask narrows the mode that `open` is given. Some file systems, such as FAT, have no modes to set.
      if (mode !== undefined) await file.chmod(mode & 0o777).catch(() => {});
      await file.writeFile(data);
      if (options.durable !== false) await file.sync();
    } finally {
      await file.close();
    }
    await options.beforeRename?.();
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error instanceof UserError ? error : fileError('write', path, error);
  }
}

/** Removes the temporary files of writes that a kill or a power cut interrupted, so that they do not pile up. */
export async function removeAbandonedWrites(folders: string[]): Promise<void> {
  for (const folder of folders) {
    for (const name of await readdir(folder).catch(() => [])) {
      if (isAbandonedWrite(name)) await rm(join(folder, name)).catch(() => {});
    }
  }
}
