// The screens that hold fields. Each change is saved as it is made.

import { valueAt } from '../../../base/json.ts';
import type { SettingChange, SettingPath } from '../../../controls/editor.ts';
import type { FormSchema } from '../../../controls/settings-form.ts';
import { element } from '../dom.ts';
import { colourPreviews } from './colour-preview.ts';
import type { Screen, ScreenBuilder, Setup } from './dialog.ts';
import { field, type Slot } from './fields.ts';
import { type GroupedKey, groupedKeys } from './grouped-keys.ts';
import { homeFinder } from './location.ts';

type Values = Record<string | number, unknown>;

export function createForm(setup: Setup) {
  const box = element('div', 'fields');
  const draft: Values = structuredClone(setup.settings().values);
  /** Those that were refused stay, and go with the next: a new provider needs its key, and the key its provider. */
  let unsaved: SettingChange[] = [];
  let saving: Promise<unknown> = Promise.resolve();

  async function saveUnsaved(): Promise<void> {
    const changes = unsaved;
    const missing = [...box.querySelectorAll('input')].find(({ validity }) => validity.valueMissing);
    if (missing) return setup.say(`Fill in ${missing.ariaLabel} to save this.`);
    if (changes.length > 0) await setup.save('change', { changes });
    unsaved = unsaved.filter((change) => !changes.includes(change));
  }

  function set(path: SettingPath, value: unknown): void {
    let section = draft;
    for (const key of path.slice(0, -1)) {
      section[key] ??= {};
      section = section[key] as Values;
    }
    section[path.at(-1)!] = structuredClone(value);
    const isReplaced = (change: SettingChange) => path.every((key, depth) => change.path[depth] === key);
    unsaved = [...unsaved.filter((change) => !isReplaced(change)), { path, value: value ?? null }];
    // Later, so that any fields which this change brings are there to be found empty.
    saving = saving.then(() => setup.attempt(saveUnsaved));
  }

  const slotAt = (path: SettingPath): Slot => ({
    name: path.join('.'),
    get: () => valueAt(draft, path),
    set: (value) => set(path, value),
    child: (key) => slotAt([...path, key]),
  });

  return { box, slotAt, discard: () => unsaved.splice(0).length > 0 };
}

/** The fields of one group. `adapt` may add to the schema of each key. */
export function groupForm(
  setup: Setup,
  group: string,
  adapt = (key: GroupedKey): FormSchema | undefined => key.schema,
): Screen {
  const { box, slotAt, discard } = createForm(setup);
  const previews = colourPreviews(setup);
  const extras = (schema: FormSchema, slot: Slot, redraw: () => void) =>
    schema.format === 'position' ? [homeFinder(setup, slot, redraw)] : previews.previewFor(slot);
  const { schema: whole, groups } = setup.settings();
  const rank = ({ path }: GroupedKey) => groups[group]?.indexOf(path.join('.')) ?? 0;
  const keys = groupedKeys(whole).filter((key) => key.group === group);
  for (const key of keys.sort((a, b) => rank(a) - rank(b))) {
    const schema = adapt(key);
    if (schema) box.append(field(schema, slotAt(key.path), false, { extras }));
  }
  return { title: group, content: [box], discard, refresh: previews.refresh };
}

export const groupScreen =
  (group: string): ScreenBuilder =>
  (setup) =>
    groupForm(setup, group);
