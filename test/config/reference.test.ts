import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { PAGE, withReference } from '../../scripts/settings-reference.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { openHome } from '../../src/config/home.ts';
import { settingsOutline } from '../../src/config/outline.ts';
import { OVERRIDES, parseSettings } from '../../src/config/parse.ts';

const page = readFileSync(PAGE, 'utf8');

test('the settings page matches the schema (mend it with: npx tsx scripts/settings-reference.ts)', () => {
  expect(page).toBe(withReference(page));
  for (const { variable } of OVERRIDES) expect(page).toContain(variable);
});

test('every key is described', () => {
  const silent = settingsOutline().filter(({ path, schema }) => !schema.description && path.at(-1) !== 'kind');
  expect(silent.map(({ path }) => path.join('.'))).toEqual([]);
});

const pages = ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)];
const examples = pages
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) =>
    [...readFileSync(packagePath(name), 'utf8').matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => [name, text]),
  )
  .filter(([, text]) => !text.includes('runs-on:'));

test.each(examples)('an example in %s is valid', async (name, text) => {
  await expect(parseSettings(text, name, {})).resolves.toHaveProperty('version', 1);
});

test('settings of format version 1 open whole', async () => {
  const { settings } = await openHome(packagePath('test/fixtures/formats/settings-v1.yaml'), {});
  const stored = parse(readFileSync(packagePath('test/fixtures/formats/settings-v1.yaml'), 'utf8'));
  expect(Object.keys(stored)).toHaveLength(12);
  expect(settings).toMatchObject(stored);
});
