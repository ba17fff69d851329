import { existsSync, readdirSync, rmSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test, vi } from 'vitest';
import { writeAtomically } from '../../src/base/files.ts';
import { checkOutput } from '../../src/outputs/check-output.ts';
import { outputSection } from '../../src/outputs/settings/outputs.ts';
import { temporaryHome, until } from '../support/home.ts';
import { contextOf, greyFrame, startOutputs } from './support.ts';

vi.mock('../../src/base/files.ts', { spy: true });

const settings = { kind: 'png', path: 'out/panel.png' };
const imageIn = (home) => PNG.sync.read(home.read(settings.path));
const writesEnd = () => Promise.all(writeAtomically.mock.results.map(({ value }) => value));

test('an animation is written seldom, its last frame lands, and brightness does not apply', async () => {
  const home = temporaryHome();
  const outputs = await startOutputs([{ ...settings, scale: 2 }], 4, 2, { homeDir: home.dir });
  writeAtomically.mockClear();
  for (let step = 1; step <= 250; step++) {
    outputs.show(greyFrame(4, 2, step), 20);
    await outputs.clock.advance(40);
    await writesEnd();
  }
  await outputs.clock.advance(1500);
  await writesEnd();
  expect(imageIn(home)).toMatchObject({ width: 8, height: 4 });
  expect(imageIn(home).data[0]).toBe(250);
  outputs.show(greyFrame(4, 2, 250), 70);
  await outputs.clock.advance(60_000);
  expect(writeAtomically.mock.calls.map(([, , options]) => options)).toEqual(Array(8).fill({ durable: false }));
});

test('black is written at once on exit, and no other file is left', async () => {
  const home = temporaryHome();
  const outputs = await startOutputs([settings], 4, 2, { homeDir: home.dir });
  outputs.show(greyFrame(4, 2, 200), 100);
  await until(() => existsSync(home.path(settings.path)));
  await outputs.stop();
  expect([imageIn(home).data[0], readdirSync(home.path('out'))]).toEqual([0, ['panel.png']]);
});

test('a path that cannot be written is reported, and used once it can', async () => {
  const home = temporaryHome();
  const check = () => checkOutput(outputSection.parse(settings), contextOf(4, 2, { homeDir: home.dir }));
  expect([await check(), readdirSync(home.dir)]).toEqual(['png out/panel.png', []]);
  home.write('out', 'a file');
  await expect(check()).rejects.toThrow('not a folder');
  const outputs = await startOutputs([settings], 4, 2, { homeDir: home.dir });
  outputs.show(greyFrame(4, 2, 200), 100);
  await until(() => outputs.state() === 'failed');
  rmSync(home.path('out'));
  await until(() => outputs.state() === 'ok' || outputs.clock.advance(1000));
  expect(imageIn(home).data[0]).toBe(200);
});
