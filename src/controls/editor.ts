import type { MapRequest } from '../region/region-jobs.ts';
import type { SavedRegion } from '../region/saved-regions.ts';
import type { SettingsForm } from './settings-form.ts';

export type SettingPath = (string | number)[];

export interface SettingChange {
  /** Keys, and positions in lists. The position after a list's last adds to it. */
  path: SettingPath;
  /** Null takes the key or the entry out. */
  value: unknown;
}

export interface Edit {
  changes: SettingChange[];
  /** A map to make, and show. */
  map?: MapRequest;
  /** Refuses a map that the LEDs cannot show, which is otherwise made again at their size. */
  keepsSize?: boolean;
  /** Refuses the edit if the settings have changed since this revision, as positions in lists may have. */
  revision?: number;
}

/** The settings and the saved regions, as the page and MQTT change them. What is refused changes nothing. */
export interface SettingsEditor {
  /** What a page builds its forms from. */
  describe(): SettingsForm & { revision: number; canUndo: boolean };
  /** Saves the edit and puts it into effect. */
  change(edit: Edit): Promise<void>;
  /** Takes back the latest change or deletion. An edit of the file by hand ends what can be taken back. */
  undo(): Promise<void>;
  regions(): Promise<SavedRegion[]>;
  deleteRegion(name: string): Promise<void>;
}
