// The last settings that really ran. The service starts on them whenever the present ones cannot be used.
import { constants } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../base/errors.ts';
import { writeAtomically } from '../base/files.ts';
import { refuseNewerFormat } from '../base/format-version.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { numberOrNaN, property, tryJson } from '../base/json.ts';
import { isPanelSize, type Size } from '../region/panel-size.ts';
import type { Position } from '../region/region.ts';
import { MOST_SETTINGS_BYTES } from './settings-file.ts';

const VERSION = 1;
/** JSON spells one character in up to six. */
const MOST_BYTES = 7 * MOST_SETTINGS_BYTES;

export interface LastGood {
  /** What the settings file held. The environment's overrides are no part of it. */
  text: string;
  /** The size and the middle of the main map. The LEDs and the sun's hours need them while it cannot be read. */
  mainMap: Size & Position;
  /** The names in the settings that stood for region files, and so must not be taken for places once a file is lost. */
  savedRegions: string[];
}

/** Each settings file has its own, since several can share a home. */
const pathOf = ({ cacheDir, settingsPath }: HomePaths) => join(cacheDir, `last-good-${basename(settingsPath)}.json`);

/** Undefined for a file that is missing or damaged, or that was made by someone who could not write the settings. */
async function readStored(home: HomePaths): Promise<unknown> {
  const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const file = await open(pathOf(home), flags).catch(() => undefined);
  if (!file) return undefined;
  try {
    const stats = await file.stat();
    const trusted = [0, process.getuid?.(), (await stat(home.dir)).uid];
    if (!stats.isFile() || stats.size > MOST_BYTES || !trusted.includes(stats.uid)) return undefined;
    return tryJson(await file.readFile('utf8'));
  } catch {
    return undefined;
  } finally {
    await file.close();
  }
}

/** Undefined where there has never been a good run, or its record cannot be used. */
export async function readLastGood(home: HomePaths): Promise<LastGood | undefined> {
  const stored = await readStored(home);
  const text = property(stored, 'text');
  const savedRegions = property(stored, 'savedRegions');
  const number = (key: string) => numberOrNaN(property(property(stored, 'mainMap'), key));
  const mainMap = { width: number('width'), height: number('height'), lat: number('lat'), lon: number('lon') };
  const isSound =
    property(stored, 'version') === VERSION &&
    typeof text === 'string' &&
    Array.isArray(savedRegions) &&
    isPanelSize(mainMap) &&
    Number.isFinite(mainMap.lat + mainMap.lon);
  return isSound ? { text, mainMap, savedRegions: savedRegions.map(String) } : undefined;
}

/** Writes only what has changed, to spare the SD card. Undefined forgets the last good settings. */
export async function keepLastGood(home: HomePaths, good: LastGood | undefined): Promise<void> {
  const stored = await readStored(home);
  const wanted = good && { version: VERSION, text: good.text, mainMap: good.mainMap, savedRegions: good.savedRegions };
  if (isDeepStrictEqual(stored, wanted)) return;
  refuseNewerFormat(pathOf(home), property(stored, 'version'), VERSION);
  // Whatever else is in its place goes first: a link would lead the secrets elsewhere.
  if (stored === undefined || !wanted) await rm(pathOf(home), { force: true }).catch(() => {});
  if (wanted) await writeAtomically(pathOf(home), `${JSON.stringify(wanted)}\n`, { mode: 0o600 });
}

/** Whether nothing at all is left of a file. A power cut can fill one with zeros. */
export const isWiped = (text: string | null) => !/[^\s\0]/.test(text ?? '');

export const holdsSettings = (text: string | null): text is string => /^[ \t\u00a0]*[^\s\0#]/m.test(text ?? '');

function accidentTo(text: string | null, good: string): string | undefined {
  if (text === null) return 'has gone';
  if (isWiped(text)) return 'is empty';
  if (!holdsSettings(text)) return 'is empty but for comments';
  const hasLostText = text.includes('\0') && !good.includes('\0') && text.replaceAll('\0', '').length < good.length;
  return hasLostText ? 'is partly filled with zeros, as after a power cut' : undefined;
}

/**
 * A file that is missing, empty or partly zeroed is valid, and means the defaults for all that it lacks. After a good
 * run that is more often an accident than a wish for another map, with no token and no LEDs.
 */
export function refuseAccident(home: HomePaths, text: string | null, good: string | undefined): void {
  const accident = good === undefined ? undefined : accidentTo(text, good);
  if (!accident) return;
  throw new UserError(
    `${basename(home.settingsPath)} ${accident}.`,
    `Put it back. To start afresh instead, stop weathergrid and delete cache/${basename(pathOf(home))}.`,
  );
}
