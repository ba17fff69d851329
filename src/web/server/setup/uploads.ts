// Boundary files from the page. They are kept in boundaries/, so that a map can be made again at another size.

import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { basename, join } from 'node:path';
import { codeOf, UserError } from '../../../base/errors.ts';
import { fileError } from '../../../base/files.ts';
import { MEGABYTE } from '../../../base/numbers.ts';
import { readRecipe } from '../../../region/recipe.ts';
import { listRegions } from '../../../region/region-file.ts';
import { UPLOAD_MEGABYTES } from '../../page-data.ts';
import { Refusal } from '../exchange.ts';

const LIMIT = UPLOAD_MEGABYTES * MEGABYTE;

/** An upload is named after its contents, never by its sender. Only two formats are told by their ending. */
export const UPLOAD_NAME = /^upload-[\da-f]{16}(\.wkb|\.poly)?$/;
const UNFINISHED = /^upload-[\da-f-]+\.part$/;

export const uploadPath = (name: string, homeDir: string) => join(homeDir, 'boundaries', name);

const tooLarge = () =>
  new Refusal(
    413,
    `The file is over the limit of ${UPLOAD_MEGABYTES} MB for an upload.`,
    'Zip it, simplify it, or give it to weathergrid precompute.',
    { connection: 'close' },
  );

/** Removes the uploads that no saved region is made from, so that they do not fill the card. */
async function removeUnused(homeDir: string): Promise<void> {
  const used = new Set<string>();
  for (const region of await listRegions(homeDir)) {
    const recipe = await readRecipe(region, homeDir).catch(() => undefined);
    if (recipe?.boundary) used.add(basename(recipe.boundary));
  }
  for (const name of await readdir(uploadPath('', homeDir))) {
    const isOurs = UPLOAD_NAME.test(name) || UNFINISHED.test(name);
    if (isOurs && !used.has(name)) await rm(uploadPath(name, homeDir), { force: true });
  }
}

/** Writes the body to a file as it comes, and gives its digest. Nothing here reads what it holds. */
async function receive(request: IncomingMessage, path: string): Promise<string> {
  const hash = createHash('sha256');
  const file = await open(path, 'wx');
  let length = 0;
  try {
    // Leaving the loop early must not close the socket before the refusal is sent.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      if (length > LIMIT) throw tooLarge();
      hash.update(chunk);
      await file.appendFile(chunk);
    }
  } finally {
    await file.close();
  }
  return hash.digest('hex').slice(0, 16);
}

/** Gives the name by which a preview or a change takes the file. */
export async function storeUpload(request: IncomingMessage, homeDir: string): Promise<string> {
  if (Number(request.headers['content-length']) > LIMIT) throw tooLarge();
  const typedName = new URLSearchParams(request.url?.split('?')[1]).get('name') ?? '';
  const ending = /\.poly$/i.test(typedName) ? '.poly' : /\.e?wkb$/i.test(typedName) ? '.wkb' : '';
  const unfinished = uploadPath(`upload-${randomUUID()}.part`, homeDir);
  try {
    await mkdir(uploadPath('', homeDir), { recursive: true });
    await removeUnused(homeDir);
    const name = `upload-${await receive(request, unfinished)}${ending}`;
    await rename(unfinished, uploadPath(name, homeDir));
    return name;
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => {});
    if (codeOf(error) === 'ECONNRESET') throw new UserError('The upload broke off.', 'Send it again.');
    throw error instanceof UserError ? error : fileError('write', uploadPath('', homeDir), error);
  }
}
