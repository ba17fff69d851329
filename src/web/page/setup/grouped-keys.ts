// The settings as the forms list them: each key with its title, its group and its value.

import { valueAt } from '../../../base/json.ts';
import type { SettingPath } from '../../../controls/editor.ts';
import type { FormSchema, SettingsForm } from '../../../controls/settings-form.ts';

/** The group of a key that the schema places nowhere else. */
export const MORE = 'More';

export interface GroupedKey {
  path: string[];
  schema: FormSchema;
  group: string;
}

/** The keys that forms start from. A section with no group of its own, as `display`, is shared out key by key. */
export function groupedKeys({ properties = {} }: FormSchema, parent: string[] = [], isPlaced = false): GroupedKey[] {
  return Object.entries(properties).flatMap(([name, schema]) => {
    const path = [...parent, name];
    if (schema.group) return [{ path, schema, group: schema.group }, ...groupedKeys(schema, path, true)];
    if (isPlaced) return [];
    return schema.properties && schema.default ? groupedKeys(schema, path) : [{ path, schema, group: MORE }];
  });
}

/** The titles of the keys that differ. Secrets never reach the page, so a change of one goes unnamed. */
export function changedTitles(before: SettingsForm, after: SettingsForm): string[] {
  const textAt = ({ values }: SettingsForm, path: SettingPath) => JSON.stringify(valueAt(values, path));
  return groupedKeys(after.schema)
    .filter(({ path }) => textAt(before, path) !== textAt(after, path))
    .flatMap(({ schema }) => schema.title ?? []);
}
