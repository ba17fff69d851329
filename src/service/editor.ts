import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Environment } from '../base/environment.ts';
import { UserError } from '../base/errors.ts';
import { readIfPresent, writeAtomically } from '../base/files.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { valueAt } from '../base/json.ts';
import { editSettings } from '../config/edit.ts';
import { createDescriber } from '../config/form.ts';
import { readSettings } from '../config/parse.ts';
import { checkRemoteChanges, checkRemoteOutcome } from '../config/remote-changes.ts';
import type { Settings } from '../config/schema.ts';
import { readSettingsFile } from '../config/settings-file.ts';
import { loadNamedRegion } from '../config/shown-region.ts';
import type { Edit, SettingPath, SettingsEditor } from '../controls/editor.ts';
import { sizeThatFits } from '../outputs/check-output.ts';
import { isSameSize } from '../region/panel-size.ts';
import { EXAMPLE, regionPath } from '../region/region-file.ts';
import { describeRegions, type MadeRegion, makeRegion, resizeRegion } from '../region/saved-regions.ts';
import { regionNamesIn } from './regions.ts';
import type { SettingsKeeper } from './settings-keeper.ts';

const MOST_UNDONE = 30;

const hasLeds = ({ outputs = [] }: Settings) => outputs.some(({ kind }) => kind !== 'png' && kind !== 'terminal');

const changedElsewhere = () =>
  new UserError('The settings have just been changed elsewhere.', 'Look at them, and try again.');

const nothingToUndo = () =>
  new UserError('There is nothing to undo.', 'Changes are remembered until the file is edited.');

function refuseIfChanged(paths: SettingPath[], before: Settings, now: Settings): void {
  if (paths.some((path) => !isDeepStrictEqual(valueAt(before, path), valueAt(now, path)))) throw changedElsewhere();
}

/** The settings that an edit replaces. */
const pathsOf = ({ changes, map }: Edit) => [...changes.map(({ path }) => path), ...(map ? [['region']] : [])];

/** The lists in which an edit names a position. */
function listsOf({ changes }: Edit): SettingPath[] {
  return changes.flatMap(({ path }) => {
    const depth = path.findIndex((key) => typeof key === 'number');
    return depth < 0 ? [] : [path.slice(0, depth)];
  });
}

export function createEditor(keeper: SettingsKeeper, home: HomePaths, env: Environment): SettingsEditor {
  const fileName = basename(home.settingsPath);
  const making = { homeDir: home.dir, signal: keeper.signal };
  const describeSettings = createDescriber(env);
  const running = () => keeper.running();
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
    const { main, hasPlace, settings: before } = running().setup;
    const isSameRegion = settings.region === before.region;
    // A map that cannot be read must not stand in the way of other changes.
    const region = await loadNamedRegion({ settings, dir: home.dir }).catch((error) => {
      if (!isSameRegion) throw error;
    });
    if (!region) return undefined;
    // LEDs that do not state their size take any map, and would garble one of another size.
    const size = await sizeThatFits(outputs, hasLeds(before) ? main.region : region, home.dir);
    if (isSameSize(size, region)) return undefined;
    return resizeRegion(region.name, size, { ...making, stem: !hasPlace && isSameRegion ? EXAMPLE : undefined });
  }

  /** Removes regions that were made for a change, unless they are in use. */
  async function dropRegions(names: string[]): Promise<void> {
    for (const name of names) if (!isInUse(name)) await rm(regionPath(name, home.dir), { force: true });
  }

  function isInUse(name: string): boolean {
    const { settings, regions } = running().setup;
    const used = [...regionNamesIn(settings), ...[...regions.byName.values()].map((region) => region.name)];
    return used.some((one) => one.toLowerCase() === name.toLowerCase());
  }

  async function change(edit: Edit): Promise<void> {
    const { revision, setup } = running();
    if ((edit.revision ?? revision) !== revision) throw changedElsewhere();
    checkRemoteChanges(edit.changes, env);
    const newRegions: string[] = [];
    let firstSeen: Settings | undefined;
    let textBefore: string | null = null;

    /** Runs again if the file is edited meanwhile. That edit is kept, and wins where the two meet. */
    async function rewrite(onDisk: string | null): Promise<string> {
      textBefore = keeper.textToEdit(onDisk);
      const before = await readSettings(textBefore ?? '', fileName, env);
      firstSeen ??= before.settings;
      refuseIfChanged(pathsOf(edit), firstSeen, before.settings);
      refuseIfChanged(listsOf(edit), setup.settings, before.settings);
      const edited = editSettings(textBefore, fileName, edit.changes, before.meant);
      const { settings } = await readSettings(edited, '', env);
      checkRemoteOutcome(before.settings, settings, edit.changes);
      const region = await regionFor(edit, settings);
      if (region?.isNew) newRegions.push(region.name);
      return region ? editSettings(edited, fileName, [{ path: ['region'], value: region.name }]) : edited;
    }

    await keeper.save(rewrite, (name) => newRegions.push(name)).finally(() => dropRegions(newRegions));
    remember(textBefore, async () => {
      await keeper.save(async (onDisk) => (onDisk === lastText ? textBefore : Promise.reject(nothingToUndo())));
      await dropRegions(newRegions);
    });
  }

  async function undo(): Promise<void> {
    const takeBack = undoable(await readSettingsFile(home.settingsPath)).at(-1);
    if (!takeBack) throw nothingToUndo();
    await takeBack();
    history.pop();
    lastText = running().text;
  }

  async function deleteRegion(name: string): Promise<void> {
    const path = regionPath(name, home.dir);
    if (isInUse(name)) {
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
    change: (edit) => keeper.inTurn(() => change(edit)),
    undo: () => keeper.inTurn(undo),
    regions: () => describeRegions(home.dir),
    deleteRegion: (name) => keeper.inTurn(() => deleteRegion(name)),
  };
}
