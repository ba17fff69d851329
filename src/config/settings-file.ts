// Every read and every write of the settings file.
import { constants } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { codeOf, UserError } from '../base/errors.ts';
import { fileError, writeAtomically } from '../base/files.ts';
import { decodeText } from '../base/text-file.ts';

/** Parsing takes some hundreds of times a file's size in memory. */
export const MOST_SETTINGS_BYTES = 256 * 1024;
export const SETTINGS_LIMIT = `the limit of ${MOST_SETTINGS_BYTES / 1024} kB`;

const SHORTEN = 'Shorten it. A long list of LED positions belongs in a file of its own.';
const MOST_DRAFTS = 5;

async function readFirstBytes(path: string, count: number): Promise<Buffer | null> {
  try {
    // Opening a pipe would otherwise wait for a writer.
    const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(count), 0, count);
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return null;
    throw fileError('read', path, error);
  }
}

/** The file's text, or null when it does not exist. Of a file past the limit, no more than the limit is read. */
export async function readSettingsFile(path: string): Promise<string | null> {
  const bytes = await readFirstBytes(path, MOST_SETTINGS_BYTES + 1);
  if (bytes && bytes.length > MOST_SETTINGS_BYTES) {
    throw new UserError(`${path} is larger than ${SETTINGS_LIMIT} for settings.`, SHORTEN);
  }
  return bytes && decodeText(bytes);
}

/** Refuses text that could not be read again once it is saved. */
export function checkSettingsSize(text: string): void {
  if (Buffer.byteLength(text) <= MOST_SETTINGS_BYTES) return;
  throw new UserError(`This change would take the settings file past ${SETTINGS_LIMIT}.`, SHORTEN);
}

export interface Draft {
  /** Null removes the file. */
  text: string | null;
  /** Closes the file to other users. */
  isSecret?: boolean;
}

class EditedMeanwhile extends UserError {}

/** Saves a draft, unless the file has stopped holding `before`. */
async function saveOver(before: string | null, path: string, { text, isSecret }: Draft): Promise<void> {
  async function refuseIfEdited(): Promise<void> {
    if ((await readSettingsFile(path)) === before) return;
    throw new EditedMeanwhile(`${path} keeps changing, so nothing was saved.`, 'Try again once it is left alone.');
  }
  if (text === before) return refuseIfEdited();
  if (text === null) return refuseIfEdited().then(() => rm(path));
  checkSettingsSize(text);
  await writeAtomically(path, text, { mode: isSecret ? 0o600 : undefined, beforeRename: refuseIfEdited });
}

/**
 * Changes the file as one transaction. `draftFrom` makes the new text from the present one, and may take its time.
 * The file is read again just before it is replaced, and if it was edited meanwhile, a new draft is made from that edit.
 */
export async function changeSettingsFile<Made extends Draft>(
  path: string,
  draftFrom: (text: string | null) => Promise<Made>,
): Promise<Made> {
  for (let drafts = 1; ; drafts++) {
    const before = await readSettingsFile(path);
    const draft = await draftFrom(before);
    try {
      await saveOver(before, path, draft);
      return draft;
    } catch (error) {
      if (!(error instanceof EditedMeanwhile) || drafts === MOST_DRAFTS) throw error;
    }
  }
}
