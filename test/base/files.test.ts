import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeAtomically } from '../../src/base/files.ts';
import { temporaryHome } from '../support/home.ts';

test('a replaced file keeps its permissions and its links, and nothing is left beside it', async () => {
  const home = temporaryHome();
  home.write('real', 'old');
  chmodSync(home.path('real'), 0o600);
  symlinkSync('real', home.path('link'));
  await writeAtomically(home.path('link'), 'new');
  expect(home.read('real').toString()).toBe('new');
  expect(statSync(home.path('real')).mode & 0o777).toBe(0o600);
  expect(lstatSync(home.path('link')).isSymbolicLink()).toBe(true);
  expect(readdirSync(home.dir).sort()).toEqual(['link', 'real']);
});

test('a failed write names the file and the cause, and leaves nothing behind', async () => {
  const home = temporaryHome();
  home.write('folder/file', '');
  await expect(writeAtomically(home.path('folder'), 'x')).rejects.toThrow(/Cannot write .*folder: it is a folder/);
  expect(readdirSync(home.dir)).toEqual(['folder']);
});
