import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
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

test('the umask takes nothing from permissions that are kept or asked for', async () => {
  const home = temporaryHome();
  home.write('shared', 'old');
  chmodSync(home.path('shared'), 0o664);
  const umask = process.umask(0o077);
  onTestFinished(() => void process.umask(umask));
  await writeAtomically(home.path('shared'), 'new');
  await writeAtomically(home.path('unit'), 'new', { mode: 0o644 });
  expect(['shared', 'unit'].map((name) => statSync(home.path(name)).mode & 0o777)).toEqual([0o664, 0o644]);
});
