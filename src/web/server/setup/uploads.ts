// Boundary files from the page. They are kept in boundaries/, so that a map can be made again at another size.

import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { basename, join } from 'node:path';
import { type Clock, SECOND } from '../../../base/clock.ts';
import { codeOf, UserError } from '../../../base/errors.ts';
import { fileError } from '../../../base/files.ts';
import { MEGABYTE } from '../../../base/numbers.ts';
import { readRecipe } from '../../../region/recipe.ts';
import { listRegions } from '../../../region/region-file.ts';
import { UPLOAD_MEGABYTES } from '../../page-data.ts';
import { Refusal } from '../exchange.ts';

const LIMIT = UPLOAD_MEGABYTES * MEGABYTE;
const MOST_AT_ONCE = 4;
const LONGEST_SILENCE = 20 * SECOND;

/** An upload is named after its contents, never by its sender. Only two formats are told by their ending. */
export const UPLOAD_NAME = /^upload-[\da-f]{16}(\.wkb|\.poly)?$/;
const UNFINISHED = /^upload-[\da-f-]+\.part$/;

export const uploadPath = (name: string, homeDir: string) => join(homeDir, 'boundaries', name);

const brokeOff = () => new UserError('The upload broke off.', 'Send it again.');

const tooLarge = () =>
  new Refusal(
    413,
    `The file is over the limit of ${UPLOAD_MEGABYTES} MB for an upload.`,
    'Zip it, simplify it, or give it to weathergrid precompute.',
    { connection: 'close' },
  );

/** Removes the uploads that no saved region is made from, so that they do not fill the card. */
async function removeUnused(homeDir: string, arriving: Set<string>): Promise<void> {
  const used = new Set<string>();
  for (const region of await listRegions(homeDir)) {
    const recipe = await readRecipe(region, homeDir).catch(() => undefined);
    if (recipe?.boundary) used.add(basename(recipe.boundary));
  }
  for (const name of await readdir(uploadPath('', homeDir))) {
    const isOurs = UPLOAD_NAME.test(name) || UNFINISHED.test(name);
    if (isOurs && !used.has(name) && !arriving.has(name)) await rm(uploadPath(name, homeDir), { force: true });
  }
}

/** Writes the body to a file as it comes, and gives its digest. Nothing here reads what it holds. */
async function receive(request: IncomingMessage, path: string, clock: Clock): Promise<string> {
  const hash = createHash('sha256');
  const file = await open(path, 'wx');
  const watchSilence = () => clock.after(LONGEST_SILENCE, () => request.destroy(brokeOff()));
  let stopWatching = watchSilence();
  let length = 0;
  try {
    // Leaving the loop early must not close the socket before the refusal is sent.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      stopWatching();
      length += chunk.length;
      if (length > LIMIT) throw tooLarge();
      hash.update(chunk);
      await file.appendFile(chunk);
      stopWatching = watchSilence();
    }
  } finally {
    stopWatching();
    await file.close();
  }
  return hash.digest('hex').slice(0, 16);
}

function endingOf({ url }: IncomingMessage): string {
  const typedName = new URLSearchParams(url?.split('?')[1]).get('name') ?? '';
  if (/\.poly$/i.test(typedName)) return '.poly';
  return /\.e?wkb$/i.test(typedName) ? '.wkb' : '';
}

/**
 * Gives the function that stores an upload, which in turn gives the name by which a preview or a change takes the file.
 * Older uploads are removed `inTurn` with the jobs that may be reading them. That turn is taken only once the whole
 * file has come, so a slow sender holds up nobody.
 */
export function createUploads(homeDir: string, clock: Clock, inTurn: (job: () => Promise<void>) => Promise<void>) {
  const arriving = new Set<string>();

  return async (request: IncomingMessage): Promise<string> => {
    if (Number(request.headers['content-length']) > LIMIT) throw tooLarge();
    if (arriving.size >= MOST_AT_ONCE) throw new Refusal(429, 'Other uploads are under way.', 'Try again in a moment.');
    const unfinishedName = `upload-${randomUUID()}.part`;
    const unfinished = uploadPath(unfinishedName, homeDir);
    arriving.add(unfinishedName);
    try {
      await mkdir(uploadPath('', homeDir), { recursive: true });
      const name = `upload-${await receive(request, unfinished, clock)}${endingOf(request)}`;
      await inTurn(async () => {
        await removeUnused(homeDir, arriving);
        await rename(unfinished, uploadPath(name, homeDir));
      });
      return name;
    } catch (error) {
      await rm(unfinished, { force: true }).catch(() => {});
      if (codeOf(error) === 'ECONNRESET') throw brokeOff();
      throw error instanceof UserError ? error : fileError('write', uploadPath('', homeDir), error);
    } finally {
      arriving.delete(unfinishedName);
    }
  };
}
