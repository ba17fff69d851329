import { once } from 'node:events';
import { statSync } from 'node:fs';
import { connect } from 'node:net';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createGuessLimiter } from '../../src/web/server/guess-limiter.ts';
import { isExpectedHost, isExposed } from '../../src/web/server/hosts.ts';
import { webSection } from '../../src/web/settings.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { temporaryHome, until } from '../support/home.ts';
import { serve } from './support.ts';

const reach = (host, ...hostNames) => ({ host, hostNames });
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const PROXIED = { hostNames: ['Map.example.org'] };

describe('hosts', () => {
  test('only loopback with no proxy goes without a token', () => {
    for (const host of ['127.0.0.1', '127.8.0.1', '::1', 'localhost']) expect(isExposed(reach(host))).toBe(false);
    for (const host of ['0.0.0.0', '::', '192.168.1.9', '127.0.0.1.example.org'])
      expect(isExposed(reach(host))).toBe(true);
    expect(isExposed(reach('127.0.0.1', 'map.example.org'))).toBe(true);
  });

  test.for([
    ['localhost:8080', true, true],
    ['[::1]:8080', true, true],
    ['192.168.1.9', true, true],
    ['RaspberryPi.local.:8080', true, true],
    ['raspberrypi', true, true],
    ['nas.lan:8080', false, true],
    ['raspberrypi.example.org', false, false],
    ['127.0.0.1.example.org', false, false],
    ['example.org@localhost', false, false],
    ['', false, false],
  ])('Host "%s": %s on loopback, %s on the network', ([host, onLoopback, onNetwork]) => {
    expect(isExpectedHost(host, reach('127.0.0.1'), 'raspberrypi')).toBe(onLoopback);
    expect(isExpectedHost(host, reach('0.0.0.0'), 'raspberrypi')).toBe(onNetwork);
  });

  test('no public name is expected unless it is listed', () => {
    const start = fc.constantFrom('', 'pi.', 'localhost.', 'pi.local.');
    fc.assert(
      fc.property(start, fc.domain(), (prefix, domain) => {
        const name = `${prefix}${domain}.com`;
        return !isExpectedHost(name, reach('::'), 'pi') && isExpectedHost(`${name}:443`, reach('::', name), 'pi');
      }),
    );
  });

  test('an unexpected Host may not even read', async () => {
    const reply = await (await serve()).ask('/api/status', { headers: { host: 'rebound.example' } });
    expect([reply.status, reply.json().remedy]).toEqual([403, expect.stringContaining('web.hostNames')]);
  });

  test('the settings refuse an address with a scheme or port', () => {
    for (const bad of [
      { host: 'http://pi' },
      { host: '0.0.0.0:80' },
      { hostNames: ['https://a.org'] },
      { token: 'é' },
    ]) {
      expect(webSection.safeParse(bad).success).toBe(false);
    }
    expect(webSection.parse({ host: '::' }).host).toBe('::');
  });
});

test('changes from other origins are refused on every route, whatever the token', async () => {
  const { post, port, controller } = await serve({ settings: { token: 'right', ...PROXIED } });
  const from = async (headers, path = '/api/display') =>
    (await post(path, {}, { ...bearer('right'), ...headers })).status;
  for (const origin of ['http://elsewhere.example', 'null', `http://127.0.0.1:${port + 1}`]) {
    for (const path of ['display', 'refresh', 'setup/places', 'setup/preview', 'setup/apply']) {
      expect(await from({ origin }, `/api/${path}`)).toBe(403);
    }
  }
  expect(await from({ 'sec-fetch-site': 'cross-site' })).toBe(403);
  expect(controller.commands).toEqual([]);
  expect(await from({ origin: `http://127.0.0.1:${port}` })).toBe(200);
  expect(await from({ origin: 'https://map.example.org' })).toBe(200);
  expect(await from({ origin: 'https://map.example.org:8443', host: 'map.example.org' })).toBe(200);
});

test('a body over 64 kB is refused, whether or not it declares its length', async () => {
  const { ask } = await serve();
  const send = (length, headers) => ask('/api/display', { method: 'POST', body: '{}'.padEnd(length), headers });
  expect((await send(65_536)).status).toBe(200);
  expect((await send(65_537)).json().error).toContain('64 kB');
  expect((await send(65_537, { 'transfer-encoding': 'chunked' })).status).toBe(413);
});

test('connections are bounded, and the server answers again once they close', async () => {
  const { ask, port } = await serve();
  const idle = Array.from({ length: 128 }, () => connect(port, '127.0.0.1').on('error', () => {}));
  await Promise.all(idle.map((socket) => once(socket, 'connect')));
  await expect(ask('/healthz')).rejects.toThrow(/hang up|ECONNRESET|EPIPE/);
  for (const socket of idle) socket.destroy();
  await until(async () => (await ask('/healthz')).status === 200);
});

describe('the token', () => {
  test('guards changes but not reading, and no route gives it away', async () => {
    const { ask, post, log } = await serve({ settings: { token: 'open sesame' }, isOwnerWatching: true });
    for (const headers of [{}, bearer('open'), bearer('open sesame!'), { authorization: 'Basic open sesame' }]) {
      expect((await post('/api/display', {}, headers)).status).toBe(401);
    }
    expect((await post('/api/display', {}, bearer('open sesame'))).status).toBe(200);
    for (const path of ['/', '/api/status', '/api/map', '/api/values']) {
      expect(await ask(path)).toMatchObject({ status: 200, text: expect.not.stringContaining('sesame') });
    }
    expect(log.lines.join()).not.toContain('sesame');
  });

  test('is generated, stored privately, kept out of a journal, and shown on a terminal', async () => {
    const { home, log, post } = await serve({ settings: PROXIED });
    const token = home.read('cache/web-token').toString().trim();
    expect(statSync(home.path('cache/web-token')).mode & 0o777).toBe(0o600);
    expect(log.lines.join()).toContain(home.path('cache/web-token'));
    expect(log.lines.join()).not.toContain(token);
    expect((await post('/api/display', {})).status).toBe(401);
    expect((await post('/api/display', {}, bearer(token))).status).toBe(200);
    const again = await serve({ settings: PROXIED, home, isOwnerWatching: true });
    expect(again.log.lines).toEqual([`The live page is at ${again.url}#token=${token}`]);
  });

  test('is replaced when its file is cut short', async () => {
    const home = temporaryHome();
    home.write('cache/web-token', 'abc');
    const { post } = await serve({ settings: PROXIED, home });
    expect((await post('/api/display', {}, bearer('abc'))).status).toBe(401);
    expect(home.read('cache/web-token')).toHaveLength(25);
  });

  test('still guards when it cannot be stored', async () => {
    const home = temporaryHome();
    home.write('cache', 'a file in the way');
    const { post, log } = await serve({ settings: PROXIED, home });
    expect((await post('/api/display', {})).status).toBe(401);
    expect(log.lines[0]).toMatch(/cannot be stored.*web\.token/);
  });
});

describe('guessing', () => {
  test('is held to about one try a second, in parallel or not', async () => {
    const clock = fakeClock();
    const limiter = createGuessLimiter(clock);
    let answered = 0;
    for (let second = 0; second < 60; second++, await clock.advance(1000)) {
      for (let i = 0; i < 50; i++) if (limiter('guesser', false) !== null) answered++;
    }
    expect(answered).toBe(69);
    await clock.advance(10_000);
    expect(limiter('guesser', true)).toBe(0);
  });

  test('from ever new addresses is bounded too, and leaves the owner alone', () => {
    const limiter = createGuessLimiter(fakeClock());
    limiter('owner', true);
    const answers = Array.from({ length: 5000 }, (_, i) => limiter(`guesser ${i}`, false));
    expect(answers.filter((wait) => wait !== null).length).toBeLessThan(100);
    expect(limiter('owner', true)).toBe(0);
  });

  test('delays the right token as long as a wrong one, but only for that client of a proxy', async () => {
    const clock = fakeClock();
    const { post, controller } = await serve({ settings: { token: 'right', ...PROXIED }, clock });
    const send = (client, token) => post('/api/display', {}, { ...bearer(token), 'x-forwarded-for': client });
    for (let i = 0; i < 5; i++) await send('guesser', 'wrong');
    const held = send('guesser', 'right');
    await until(() => clock.pendingTimers() === 1);
    expect(controller.commands).toEqual([]);
    expect((await send('owner', 'right')).status).toBe(200);
    await clock.advance(1000);
    expect((await held).status).toBe(200);
  });
});
