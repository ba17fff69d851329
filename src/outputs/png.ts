import { access, constants } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { SECOND } from '../base/clock.ts';
import { codeOf } from '../base/errors.ts';
import { fileError, writeAtomically } from '../base/files.ts';
import { encodePng } from '../images/png.ts';
import type { Driver, OutputContext } from './driver.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

/** Whether files can be made in `folder`, or in the nearest one above it that exists. */
async function checkFolder(folder: string): Promise<void> {
  await access(`${folder}/.`, constants.W_OK).catch((error) => {
    if (codeOf(error) !== 'ENOENT' || dirname(folder) === folder) throw error;
    return checkFolder(dirname(folder));
  });
}

export function createPng(settings: SettingsOfKind<'png'>, { homeDir }: OutputContext): Driver {
  const path = resolve(homeDir, settings.path);
  return {
    name: `png ${settings.path}`,
    ignoresBrightness: true,
    // An animation must not wear out the SD card.
    frameGap: 1.5 * SECOND,
    async probe() {
      try {
        await checkFolder(dirname(path));
      } catch (error) {
        throw fileError('write', path, error);
      }
    },
    open() {},
    show: (frame) => writeAtomically(path, encodePng(frame, { scale: settings.scale }), { durable: false }),
    close() {},
  };
}
