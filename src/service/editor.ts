import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { readIfPresent, writeAtomically } from '../base/files.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { editSettings } from '../config/edit.ts';
import { createDescriber } from '../config/form.ts';
import { readSettings } from '../config/parse.ts';
import { checkRemoteChanges, checkRemoteOutcome } from '../config/remote-changes.ts';
import type { Settings } from '../config/schema.ts';
import { loadNamedRegion } from '../config/shown-region.ts';
import type { Edit, SettingsEditor } from '../controls/editor.ts';
import { sizeThatFits } from '../outputs/check-output.ts';
import { isSameSize } from '../region/panel-size.ts';
import { EXAMPLE, regionPath } from '../region/region-file.ts';
import { describeRegions, type MadeRegion, makeRegion, resizeRegion } from '../region/saved-regions.ts';
import type { LiveSetup } from './live-map.ts';

/** What the editor needs of the service. */
export interface EditedService {
  home: HomePaths;
  env: Environment;
  /** Aborts when the service stops. */
  signal: AbortSignal;
  /** What is in effect. `text` is null without a settings file, and `revision` rises with each change. */
  running(): { setup: LiveSetup; text: string | null; revision: number };
  /** Runs one change at a time, each with the text that the file has then. */
  inTurn(change: (text: string | null) => Promise<void>): Promise<void>;
  /** Checks the text, saves it and puts it into effect. Null removes the file. */
  save(text: string | null, onNewRegion?: (name: string) => void): Promise<void>;
}

const MOST_UNDONE = 30;

const hasLeds = ({ outputs = [] }: Settings) => outputs.some(({ kind }) => kind !== 'png' && kind !== 'terminal');

export function createEditor({ home, env, signal, running, inTurn, save }: EditedService): SettingsEditor {
  const fileName = basename(home.settingsPath);
  const making = { homeDir: home.dir, signal };
  const describeSettings = createDescriber(env);
  let history: (() => Promise<void>)[] = [];
  /** The text that the last step of the history led to. */
  let lastText = running().text;

  const undoable = (text = running().text) => (text === lastText ? history : []);

  function remember(textBefore: string | null, takeBack: () => Promise<void>): void {
    history = [...undoable(textBefore), takeBack].slice(-MOST_UNDONE);
    lastText = running().text;
  }

  /** The region that `settings` need in place of their own, if they do. */
  async function regionFor({ map, keepsSize }: Edit, settings: Settings): Promise<MadeRegion | undefined> {
    const { outputs = [] } = settings;
    if (map) return makeRegion(keepsSize ? map : { ...map, ...(await sizeThatFits(outputs, map, home.dir)) }, making);
    if (keepsSize) return undefined;
    const { maps, hasPlace, settings: before } = running().setup;
    const region = await loadNamedRegion({ settings, dir: home.dir });
    // LEDs that do not state their size take any map, and would garble one of another size.
    const size = await sizeThatFits(outputs, hasLeds(before) ? maps[0].region : region, home.dir);
    if (isSameSize(size, region)) return undefined;
    const isStillExample = !hasPlace && settings.region === before.region;
    return resizeRegion(region.name, size, { ...making, stem: isStillExample ? EXAMPLE : undefined });
  }

  async function change(edit: Edit, onDisk: string | null): Promise<void> {
    const { revision } = running();
    if ((edit.revision ?? revision) !== revision) {
      throw new UserError('The settings have just been changed elsewhere.', 'Look at them, and try again.');
    }
    checkRemoteChanges(edit.changes, env);
    // A file that has gone must not take the running settings with it.
    const text = onDisk?.trim() ? onDisk : running().text;
    const before = await readSettings(text ?? '', fileName, env);
    const edited = editSettings(text, fileName, edit.changes, before.meant);
    const { settings } = await readSettings(edited, '', env);
    checkRemoteOutcome(before.settings, settings, edit.changes);
    const region = await regionFor(edit, settings);
    const newRegions = region?.isNew ? [region.name] : [];
    const dropNewRegions = async () => {
      for (const name of newRegions) await rm(regionPath(name, home.dir), { force: true });
    };
    try {
      const whole = region ? editSettings(edited, fileName, [{ path: ['region'], value: region.name }]) : edited;
      await save(whole, (name) => newRegions.push(name));
    } catch (error) {
      // A part that fails to start after the file is saved leaves the new region in use.
      if (running().revision === revision) await dropNewRegions();
      throw error;
    }
    remember(text, () => save(text).then(dropNewRegions));
  }

  async function undo(onDisk: string | null): Promise<void> {
    const takeBack = undoable(onDisk).at(-1);
    if (!takeBack) throw new UserError('There is nothing to undo.', 'Changes are remembered until the file is edited.');
    await takeBack();
    history.pop();
    lastText = running().text;
  }

  async function deleteRegion(name: string): Promise<void> {
    const path = regionPath(name, home.dir);
    const { settings, maps } = running().setup;
    const inUse = [settings.region, ...(settings.rotateRegions?.regions ?? []), ...maps.map((map) => map.region.name)];
    if (inUse.some((used) => used.toLowerCase() === name.toLowerCase())) {
      throw new UserError(`The region "${name}" is in use.`, 'Show another, and take it off the timer, first.');
    }
    const bytes = await readIfPresent(path);
    if (!bytes) throw new UserError(`There is no saved region "${name}".`, 'A built-in one cannot be deleted.');
    await rm(path);
    remember(running().text, () => writeAtomically(path, bytes));
  }

  return {
    describe() {
      const { setup, revision } = running();
      return { ...describeSettings(setup.settings), revision, canUndo: undoable().length > 0 };
    },
    change: (edit) => inTurn((text) => change(edit, text)),
    undo: () => inTurn(undo),
    regions: () => describeRegions(home.dir),
    deleteRegion: (name) => inTurn(() => deleteRegion(name)),
  };
}
