import { appendFileSync, readdirSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { editSettings } from '../../src/config/edit.ts';
import { openHome } from '../../src/config/home.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { changeSettingsFile } from '../../src/config/settings-file.ts';
import { temporaryHome } from '../support/home.ts';

const LIMIT = 256 * 1024;

function fileWith(text) {
  const home = temporaryHome();
  home.write('weathergrid.yaml', text);
  return { home, path: home.path('weathergrid.yaml'), read: () => String(home.read('weathergrid.yaml')) };
}

test('a file at the limit is read, and a larger one is refused by name, however large', async () => {
  const { path } = fileWith('region: alps\n#'.padEnd(LIMIT, 'x'));
  expect((await openHome(path, {})).settings.region).toBe('alps');
  // The second is more than Node can read whole.
  for (const size of [LIMIT + 1, 2 ** 32]) {
    truncateSync(path, size);
    await expect(openHome(path, {})).rejects.toThrow(/weathergrid.yaml is larger than the limit of 256 kB/);
  }
});

test('a change that would pass the limit is refused', () => {
  const changes = [{ path: ['region'], value: 'é'.repeat(20) }];
  expect(() => editSettings('region: a\n#'.padEnd(LIMIT - 30, 'x'), '', changes)).toThrow(/past the limit of 256 kB/);
});

const levels = (line) => Array.from({ length: 40 }, (_, n) => `k${n + 1}: &k${n + 1} ${line(`*k${n}`)}\n`).join('');

test.each([
  ['lists of aliases', `k0: &k0 [a]\n${levels((alias) => `[${alias}, ${alias}]`)}`],
  ['merged sections', `k0: &k0 {a: 1}\n${levels((alias) => `{<<: [${alias}, ${alias}]}`)}`],
  ['an alias inside its anchor', 'layers: &a [*a]'],
])('a small file that explodes by %s is refused by the limit', async (_, text) => {
  await expect(parseSettings(text, 'a.yaml', {})).rejects.toThrow(/a.yaml passes the limit of 256 kB once its aliases/);
});

test('of very many faults, the first twenty are listed', async () => {
  const { message } = await parseSettings(`layers: [${'x, '.repeat(500)}]`, '', {}).catch((error) => error);
  expect(message.split('\n').slice(20)).toEqual(['There are 480 more faults.']);
});

test('an edit that is made during a change is kept, along with the change', async () => {
  const { path, read } = fileWith('a: 1\n');
  await changeSettingsFile(path, async (text) => {
    if (text === 'a: 1\n') appendFileSync(path, 'b: 2\n');
    return { text: `${text}c: 3\n` };
  });
  expect(read()).toBe('a: 1\nb: 2\nc: 3\n');
});

test('a file that never stops changing is left to its editor', async () => {
  const { home, path, read } = fileWith('');
  const change = changeSettingsFile(path, async () => {
    appendFileSync(path, '#');
    return { text: 'a: 1' };
  });
  await expect(change).rejects.toThrow(/keeps changing/);
  expect([read(), readdirSync(home.dir)]).toEqual(['#####', ['weathergrid.yaml']]);
});
