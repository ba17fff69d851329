import { mkdirSync, renameSync, symlinkSync, watch, watchFile, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SECOND } from '../../src/base/clock.ts';
import { watchSettings } from '../../src/service/settings-watcher.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome, until } from '../support/home.ts';

// The poll does not run, so whatever is noticed here was announced by the system.
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, watch: vi.fn(fs.watch), watchFile: vi.fn() };
});

async function start(path) {
  const clock = fakeClock();
  const reload = vi.fn(async () => true);
  onTestFinished(watchSettings(path, clock, reload).stop);
  await clock.advance(SECOND);
  async function expectReloadAfter(edit) {
    reload.mockClear();
    edit();
    await until(() => clock.pendingTimers() > 0);
    await clock.advance(SECOND);
    expect(reload).toHaveBeenCalled();
  }
  return { expectReloadAfter, pollInterval: vi.mocked(watchFile).mock.lastCall[1].interval };
}

function replace(path) {
  writeFileSync(`${path}.new`, 'units: F');
  renameSync(`${path}.new`, path);
}

test('a file that is made, replaced by an editor and rewritten is reloaded without the poll', async () => {
  const path = join(temporaryHome().dir, 'settings.yaml');
  const { expectReloadAfter, pollInterval } = await start(path);
  await expectReloadAfter(() => writeFileSync(path, 'units: C'));
  await expectReloadAfter(() => replace(path));
  await expectReloadAfter(() => writeFileSync(path, 'units: C'));
  expect(pollInterval).toBe(10 * SECOND);
});

test('so is a file behind a link', async () => {
  const { dir } = temporaryHome();
  const target = join(dir, 'elsewhere', 'map.yaml');
  mkdirSync(join(dir, 'elsewhere'));
  writeFileSync(target, 'units: C');
  symlinkSync(target, join(dir, 'settings.yaml'));
  const { expectReloadAfter } = await start(join(dir, 'settings.yaml'));
  await expectReloadAfter(() => replace(target));
});

test('where the system refuses to watch, the poll is quick', async () => {
  vi.mocked(watch).mockImplementationOnce(() => {
    throw Object.assign(new Error('System limit for number of file watchers reached'), { code: 'ENOSPC' });
  });
  const { pollInterval } = await start(join(temporaryHome().dir, 'settings.yaml'));
  expect(pollInterval).toBe(0.5 * SECOND);
});
