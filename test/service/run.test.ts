import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, freePort, temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { coloursOf, homeWithRegion, serve } from '../support/service.ts';
import { startWeatherServer, weatherAt } from '../support/weather-server.ts';

const PANEL = [{ kind: 'png', path: 'panel.png' }];

test('new weather reaches the panel on a scheduled refresh', async () => {
  const server = await startWeatherServer();
  const everywhere = (temperature) => (lat, lon, time) => ({ ...weatherAt(lat, lon, time), temperature });
  server.weatherAt = everywhere(5);
  const home = await homeWithRegion();
  const scales = { temperature: { range: [5, 25], stops: ['#0000ff', '#ff0000'] } };
  const display = { legend: false, scales };
  await serve(home, { provider: server.provider, refresh: '*/2 * * * * *', display, outputs: PANEL });
  const shows = (colour) => until(() => [...coloursOf(home.read('panel.png'))].join() === String(colour));
  await shows(0x0000ff);
  server.weatherAt = everywhere(25);
  await shows(0xff0000);
  expect(server.stats.points).toBeGreaterThanOrEqual(2 * 16 * 8);
});

test.each(['SIGTERM', 'SIGINT'])('%s blanks the panel and exits 0, also in the middle of a fetch', async (signal) => {
  const server = await startWeatherServer();
  server.fault = 'hang';
  const home = await homeWithRegion();
  const service = await serve(home, { provider: server.provider, outputs: PANEL });
  await until(() => server.stats.requests > 0 && coloursOf(home.read('panel.png')).size > 1);
  service.kill(signal);
  expect((await service.done).code).toBe(0);
  expect([...coloursOf(home.read('panel.png'))]).toEqual([0]);
});

test('with no settings and no network, it shows a marked demo of Scotland and caches none of it', async () => {
  const home = temporaryHome();
  const service = await serve(home);
  await service.reaches('demo');
  expect((await service.status()).region).toMatchObject({ name: 'scotland', width: 32, height: 64 });
  expect(service.said(/DEMO/)).toBe(1);
  const cached = existsSync(home.path('cache')) ? readdirSync(home.path('cache')) : [];
  expect(cached.filter((name) => !name.includes('ledger'))).toEqual([]);
});

test('in a terminal, the map shows and the space bar cycles it', async (context) => {
  const tmuxPath = needsProgram(context, 'tmux');
  const home = temporaryHome();
  const env = {
    ...process.env,
    ...home.env,
    WEATHERGRID_PORT: String(await freePort()),
    LC_ALL: 'C.UTF-8',
    NO_COLOR: undefined,
    FORCE_COLOR: '3',
  };
  const tmux = (...args) => execFileSync(tmuxPath, ['-S', home.path('tmux'), ...args], { env, encoding: 'utf8' });
  tmux('new-session', '-d', '-x', '100', '-y', '40', '-c', home.dir, process.execPath, COMMAND, 'run');
  onTestFinished(() => void tmux('kill-server'));
  const screen = () => tmux('capture-pane', '-p');
  await until(() => /Temperature, /.test(screen()));
  expect(screen()).toMatch(/[▀▄]/);
  tmux('send-keys', 'Space');
  await until(() => /Precipitation, /.test(screen()));
});

test.each([
  [{ region: 'atlantis' }, /atlantis.*precompute/s],
  [{ refresh: 'often' }, /refresh/],
  [{ display: { brightnes: 5 } }, /Did you mean brightness/],
  [{ outputs: [{ kind: 'framework', path: 'none' }] }, /precompute .*9x34/],
])('%j is refused with its remedy, and the process ends', async (settings, message) => {
  const { code, stderr } = await (await serve(await homeWithRegion(), settings)).done;
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
