import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeFirstSettings } from '../../src/cli/first-settings.ts';
import { describePage } from '../../src/cli/page-address.ts';
import { openHome } from '../../src/config/home.ts';
import { createDriver } from '../../src/outputs/create-driver.ts';
import { litPixels } from '../../src/region/region.ts';
import { loadRegion } from '../../src/region/region-file.ts';
import { temporaryHome } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { homeWithRegion } from '../support/service.ts';

const wledOf32x8 = async () => ({ count: 256, size: { width: 32, height: 8 } });
const nobodyAnswers = () => Promise.reject(new Error('unreachable'));
const open = (home) => openHome(home.path('weathergrid.yaml'), {});

test.each([
  [{ leds: 'bonnet' }, [64, 32]],
  [{ leds: 'hub75', size: { width: 32, height: 64 } }, [32, 64]],
  [{ leds: 'bonnet-pwm', size: { width: 128, height: 64 } }, [128, 64]],
  [{ leds: 'ws2812' }, [16, 16]],
  [{ leds: 'ws2812', size: { width: 8, height: 8 } }, [8, 8]],
  [{ leds: 'wled', address: '127.0.0.1' }, [32, 8]],
])('%j gets a map that its driver takes, and a page on the network', async (choice, size) => {
  const home = temporaryHome();
  await writeFirstSettings(home.path('weathergrid.yaml'), choice, wledOf32x8);
  const { settings } = await open(home);
  const region = await loadRegion(settings.region, home.dir);
  expect([region.width, region.height]).toEqual(size);
  expect(litPixels(region).length).toBeGreaterThan(8);
  expect(settings.web.host).toBe('0.0.0.0');
  expect(settings.region).toBe(`example-${size.join('x')}`);
  // A driver refuses a map that does not fit, and starts nothing until it is opened.
  const context = { size: region, region, regionName: region.name, homeDir: home.dir, env: {} };
  expect(await createDriver(settings.outputs[0], context)).toHaveProperty('open');
});

test('settings keep their comments, place, outputs and host, and a silent WLED is reported', async () => {
  const home = temporaryHome();
  await home.run('precompute', 'mine', '--place', 'Wales', '--size', '20x20');
  home.write('weathergrid.yaml', '# Mine\r\nregion: mine\r\noutputs: [{kind: terminal}]\r\nweb: {host: 127.0.0.1}\r\n');
  const choice = { leds: 'wled', address: '127.0.0.1' };
  const notes = await writeFirstSettings(home.path('weathergrid.yaml'), choice, nobodyAnswers);
  expect(notes[0]).toMatch(/did not report the size/);
  const { settings } = await open(home);
  expect(settings).toMatchObject({ outputs: [{ kind: 'terminal' }, { kind: 'wled' }], web: { host: '127.0.0.1' } });
  expect(await loadRegion(settings.region, home.dir)).toMatchObject({ title: 'Wales', width: 16 });
  expect(await loadRegion('mine', home.dir)).toMatchObject({ width: 20 });
  expect(home.read('weathergrid.yaml').toString()).toMatch(/^# Mine\r\n/);
});

test('a panel that cannot exist, or a map that cannot be made again, leaves the home as it was', async () => {
  const empty = temporaryHome();
  const tooTall = { leds: 'bonnet', size: { width: 128, height: 128 } };
  await expect(writeFirstSettings(empty.path('weathergrid.yaml'), tooTall)).rejects.toThrow(/rows/);
  expect(readdirSync(empty.dir)).toEqual([]);
  const home = await homeWithRegion();
  home.write('weathergrid.yaml', 'region: map\n');
  await expect(writeFirstSettings(home.path('weathergrid.yaml'), { leds: 'bonnet' })).rejects.toThrow(/does not fit/);
  expect(home.read('weathergrid.yaml').toString()).toBe('region: map\n');
});

/** What a terminal shows, as a picture: each character is two modules, one above the other, drawn white on black. */
function photograph(text) {
  const lines = text.split('\n').flatMap((line) => /[ ▀▄█]{20,}/.exec(line)?.[0] ?? []);
  const rows = lines.flatMap((line) =>
    ['▀█', '▄█'].map((lit) => [...line].map((each) => (lit.includes(each) ? 0 : 1))),
  );
  const enlarged = (items) => items.flatMap((item) => [item, item, item, item]);
  return `P1\n${rows[0].length * 4} ${rows.length * 4}\n${enlarged(rows).flatMap(enlarged).join(' ')}\n`;
}

test('the QR code decodes to the link that signs in', async (context) => {
  needsProgram(context, 'qrencode');
  const zbarimg = needsProgram(context, 'zbarimg', 'zbar-tools');
  const home = temporaryHome();
  home.configure({ web: { host: '0.0.0.0' } });
  home.write('cache/web-token', 'abcdefghijkl-mnopqrs_123\n');
  const text = await describePage(await open(home), { hostname: 'map', ipAddresses: ['192.0.2.7'] });
  expect(text).toContain('http://map.local:8080/#token=abcdefghijkl-mnopqrs_123\n');
  home.write('code.pbm', photograph(text));
  const decoded = execFileSync(zbarimg, ['--quiet', '--raw', '--nodbus', home.path('code.pbm')], { encoding: 'utf8' });
  expect(decoded).toBe('http://192.0.2.7:8080/#token=abcdefghijkl-mnopqrs_123\n');
});
