import { afterEach, expect, test, vi } from 'vitest';
import { readSettings } from '../../src/config/parse.ts';

afterEach(vi.unstubAllEnvs);

async function read(typed) {
  const { settings, notes } = await readSettings(`display: {timeZone: ${typed}}`, 'test', {});
  return [settings.display.timeZone, notes.join()];
}

test.each([
  ['BST', 'Europe/London'],
  ['bst', 'Europe/London'],
  ['CEST', 'Europe/Berlin'],
  ['EST', 'America/New_York'],
  ['PDT', 'America/Los_Angeles'],
  ['NST', 'America/St_Johns'],
  ['ART', 'America/Argentina/Buenos_Aires'],
])('%s is %s, and that is said', async (typed, zone) => {
  expect(await read(typed)).toEqual([zone, expect.stringContaining(`${typed} is read as ${zone}`)]);
});

test.each([
  ['UTC', 'Asia/Kolkata'],
  ['Europe/Dublin', 'Europe/Dublin'],
])('on a system in %s, IST is %s, with a warning that lists the choices', async (system, zone) => {
  vi.stubEnv('TZ', system);
  expect(await read('IST')).toEqual([zone, expect.stringMatching(/Kolkata.*Dublin.*Jerusalem/)]);
});

test.each(['Europe/London', 'UTC', 'GMT'])('%s is taken as it is', async (zone) => {
  expect(await read(zone)).toEqual([zone, '']);
});

test('a word that is no zone is refused', async () => {
  await expect(read('XYZ')).rejects.toThrow(/IANA/);
});
