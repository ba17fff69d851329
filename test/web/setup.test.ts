import { existsSync, readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { UserError } from '../../src/base/errors.ts';
import { serve } from './support.ts';

const WALES = { place: 'Wales', width: 8, height: 8 };

test('a search and a preview write nothing, and take text that looks like a flag as text', async () => {
  const { post, home } = await serve();
  const [found, preview, ...flags] = await Promise.all([
    post('/api/setup/places', { text: 'bayern' }),
    post('/api/setup/preview', WALES),
    post('/api/setup/places', { text: '--version' }),
    post('/api/setup/preview', { ...WALES, place: '--help' }),
  ]);
  expect(found.json()[0]).toEqual({ name: 'Bavaria', kind: 'subdivision', country: 'Germany' });
  expect(preview.json().mask).toEqual(Array(8).fill(expect.stringMatching(/^[#.]{8}$/)));
  expect(flags[0].json()).toBeInstanceOf(Array);
  expect([flags[1].status, flags[1].json().error]).toEqual([400, expect.stringContaining('"--help"')]);
  expect(readdirSync(home.dir)).toEqual([]);
});

test('applying never replaces a region file, and uses an equal one again', async () => {
  const applySettings = vi.fn(async () => {});
  const { post, home } = await serve({ applySettings });
  home.write('regions/wales-8x8.json', 'mine');
  expect((await post('/api/setup/apply', { ...WALES, units: 'uk' })).status).toBe(200);
  await post('/api/setup/apply', WALES);
  await post('/api/setup/apply', { units: 'imperial' });
  const region = { path: ['region'], value: 'wales-8x8-2' };
  const units = (value) => ({ path: ['display', 'units'], value });
  expect(applySettings.mock.calls).toEqual([[[region, units('uk')]], [[region]], [[units('imperial')]]]);
  expect(readdirSync(home.path('regions')).sort()).toEqual(['wales-8x8-2.json', 'wales-8x8.json']);
  expect(home.read('regions/wales-8x8.json').toString()).toBe('mine');
});

test('a refused apply says why and leaves nothing behind', async () => {
  const { post, home } = await serve({
    applySettings: () => Promise.reject(new UserError('Too small.', 'Use 32x64.')),
  });
  expect((await post('/api/setup/apply', WALES)).json()).toEqual({ error: 'Too small.', remedy: 'Use 32x64.' });
  expect(existsSync(home.path('regions/wales-8x8.json'))).toBe(false);
});

test('incomplete or impossible requests are refused before any work', async () => {
  const applySettings = vi.fn();
  const { post } = await serve({ applySettings });
  for (const body of [{}, { place: 'Wales', units: 'uk' }, { ...WALES, width: 513 }, { ...WALES, place: 'a\0b' }]) {
    expect((await post('/api/setup/apply', body)).status).toBe(400);
  }
  expect(applySettings).not.toHaveBeenCalled();
});
