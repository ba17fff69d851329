import { rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runMap } from '../setup/support.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { homeWithRegion } from '../support/service.ts';

const TEXT = 'region: map\noutputs: [{kind: png, path: a.png}]\n';

/** The clock stands still, so no edit is reloaded. `editDuringSave` strikes once the new settings are being checked. */
async function mapWith(text = TEXT) {
  const home = await homeWithRegion();
  const edits = [];
  const checkSettings = () => edits.length > 0 && home.write('weathergrid.yaml', edits.pop());
  const map = await runMap(text, { home, clock: fakeClock(), checkSettings });
  return { ...map, editDuringSave: (edited) => edits.push(edited) };
}

test('a hand edit during a save is kept and takes effect, and undo takes back only the save', async () => {
  const { editDuringSave, change, post, file, controller } = await mapWith();
  const edited = `${TEXT}layers: [wind] # by hand\n`;
  editDuringSave(edited);
  expect((await change({ 'display.clock': true })).status).toBe(200);
  expect(file()).toBe(`${edited}display:\n  clock: true\n`);
  expect([controller.status().layer, controller.map().look.clock]).toEqual(['wind', true]);
  await post('undo');
  expect(file()).toBe(edited);
});

test.each([
  ['sets the same key', `${TEXT}layers: [clouds]`, { layers: ['wind'] }, /changed elsewhere/],
  ['moves the entries of a list', TEXT.replace('[', '[{kind: png, path: b.png}, '), { 'outputs.0': null }, /elsewhere/],
  ['is broken', `${TEXT}layers: [`, { 'display.clock': true }, /line 3/],
])('a hand edit that %s wins, and the save is refused', async (_, edited, values, cause) => {
  const { editDuringSave, change, file } = await mapWith();
  editDuringSave(edited);
  const { status, body } = await change(values);
  expect([status, JSON.stringify(body), file()]).toEqual([400, expect.stringMatching(cause), edited]);
});

test('a hand edit during an undo is kept', async () => {
  const { editDuringSave, change, post, file } = await mapWith();
  await change({ 'display.clock': true });
  editDuringSave(`${TEXT}# by hand\n`);
  expect([(await post('undo')).status, file()]).toEqual([400, `${TEXT}# by hand\n`]);
});

test('a save brings back a lost file, with its secrets closed to other users', async () => {
  const { home, change, file } = await mapWith(`${TEXT}provider: {apiKey: s3cret}\n`);
  rmSync(home.path('weathergrid.yaml'));
  await change({ 'display.clock': true });
  expect([file(), statSync(home.path('weathergrid.yaml')).mode & 0o777]).toEqual([
    expect.stringMatching(/s3cret/),
    0o600,
  ]);
});
