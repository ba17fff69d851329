import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createTlsServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { getDirectly, connect as openClient } from '../../src/base/http.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { asFetchError } from '../../src/weather/fetch-error.ts';
import { freePort, temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { fakeWeather, serveOnLoopback } from '../support/weather-server.ts';

async function get(url, { env = {}, patience = 30_000, signal = new AbortController().signal, range } = {}) {
  const client = await openClient(env);
  const options = { patience, signal };
  return (range ? client.getRange(url, range, options) : client.get(url, options)).finally(client.close);
}

const socketsOf = (http) => new Promise((resolve) => http.getConnections((_, count) => resolve(count)));

test('follows redirects, unpacks the reply, and leaves no socket open', async () => {
  const { url, http } = await serveOnLoopback((request, response) => {
    if (request.url === '/old') return response.writeHead(301, { location: '/new' }).end();
    response
      .writeHead(200, { 'content-encoding': 'gzip', ETag: '"1"' })
      .end(gzipSync(`\uFEFF°C ${request.headers.authorization}`));
  });
  const reply = await get(`${url.replace('//', '//me:p%40ss@')}/old`);
  expect(reply).toMatchObject({ status: 200, headers: { etag: '"1"' }, text: `°C Basic ${btoa('me:p@ss')}` });
  await until(async () => (await socketsOf(http)) === 0);
});

test('a password does not follow a redirect to another server, and a loop of redirects ends', async () => {
  const other = await serveOnLoopback((request, response) => response.end(String(request.headers.authorization)));
  const { url } = await serveOnLoopback((request, response) =>
    response.writeHead(302, { location: request.url === '/loop' ? '/loop' : other.url }).end(),
  );
  expect((await get(url.replace('//', '//me:secret@'))).text).toBe('undefined');
  expect((await get(`${url}/loop`)).status).toBe(302);
});

test.each([
  ['silence', /timed out/, () => {}],
  ['a body that stalls', /timed out/, (response) => response.write('[')],
  ['a reset', /reset or cut off/, (response) => response.socket.destroy()],
  [
    'a short body',
    /reset or cut off/,
    (response) => response.writeHead(200, { 'content-length': 9 }).write('[', () => response.socket.destroy()),
  ],
  ['a huge body', /32 MB/, (response) => response.writeHead(200, { 'content-length': 2 ** 30 }).write('[')],
  [
    'a body that unpacks to a huge one',
    /32 MB/,
    (response) =>
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(2 ** 25 + 1), { level: 1 })),
  ],
])('%s is named, without the key', async (_, cause, reply) => {
  const { url, http } = await serveOnLoopback((_request, response) => reply(response));
  const error = await get(`${url}/?appid=secret`, { patience: cause.test('timed out') ? 100 : 30_000 }).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(cause);
  expect(error.message + error.remedy).not.toMatch(/secret/);
  await until(async () => (await socketsOf(http)) === 0);
});

test('a refused connection costs no quota, and an abort ends a request at once', async () => {
  expect(await get(`http://127.0.0.1:${await freePort()}`).catch(asFetchError)).toMatchObject({
    kind: 'network',
    details: { isFree: true },
  });
  const stopping = new AbortController();
  const { url } = await serveOnLoopback(() => stopping.abort(new Error('stopping')));
  await expect(get(url, { patience: 1e8, signal: stopping.signal })).rejects.toThrow('stopping');
});

test('plain HTTP goes through HTTP_PROXY, unless NO_PROXY names the host', async () => {
  const origin = await serveOnLoopback((_, response) => response.end('direct'));
  const proxy = await serveOnLoopback((request, response) => response.end(`proxied ${request.url}`));
  expect((await get(`${origin.url}/a`, { env: { HTTP_PROXY: proxy.url } })).text).toBe(`proxied ${origin.url}/a`);
  expect((await get(origin.url, { env: { HTTP_PROXY: proxy.url, NO_PROXY: '127.0.0.1' } })).text).toBe('direct');
});

async function serveTls(context, home, handler) {
  const openssl = needsProgram(context, 'openssl');
  const selfSigned =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout key -out cert';
  execFileSync(openssl, selfSigned.split(' '), { cwd: home.dir, stdio: 'ignore' });
  const tls = createTlsServer({ key: home.read('key'), cert: home.read('cert') }, handler).listen(0, '127.0.0.1');
  await once(tls, 'listening');
  onTestFinished(() => void tls.close());
  return tls.address();
}

async function tunnelTo(port) {
  const proxy = await serveOnLoopback(() => {});
  const tunnels = [];
  proxy.http.on('connect', (request, socket) => {
    tunnels.push(request.url);
    const upstream = connect(port, '127.0.0.1');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const end of [socket, upstream]) end.on('error', () => {});
    socket.pipe(upstream).pipe(socket);
  });
  return { url: proxy.url, tunnels };
}

test('HTTPS is tunnelled through HTTPS_PROXY, and the certificate is still checked', async (context) => {
  const { port } = await serveTls(context, temporaryHome());
  const proxy = await tunnelTo(port);
  const env = { HTTPS_PROXY: proxy.url };
  await expect(get(`https://localhost:${port}/`, { env })).rejects.toThrow(
    /through the proxy: its certificate is not trusted/,
  );
  expect(proxy.tunnels).toEqual([`localhost:${port}`]);
});

test.each([
  ['0.0.1', false],
  ['.0.0.1', false],
  ['*.0.0.1', false],
  ['other, 127.0.0.1:PORT', false],
  ['*', false],
  ['127.0.0.1:80', true],
  ['7.0.0.1', true],
  ['', true],
])('with NO_PROXY=%s, 127.0.0.1 is proxied: %s', async (entries, isProxied) => {
  const origin = await serveOnLoopback((_, response) => response.end('direct'));
  const proxy = await serveOnLoopback((_, response) => response.end('proxied'));
  const env = { http_proxy: new URL(proxy.url).host, NO_PROXY: entries.replace('PORT', new URL(origin.url).port) };
  expect((await get(origin.url, { env })).text).toBe(isProxied ? 'proxied' : 'direct');
});

test('a proxy that cannot be used is refused without showing its password', async () => {
  await expect(openClient({ HTTPS_PROXY: 'socks5://me:secret@proxy' })).rejects.toThrow(
    /^HTTPS_PROXY or HTTP_PROXY does not hold the address of an HTTP proxy\.$/,
  );
  const proxy = await serveOnLoopback((_, response) => response.end('proxied'));
  const env = { HTTP_PROXY: proxy.url, NO_PROXY: '::1' };
  await expect(get(`http://[::1]:${await freePort()}/`, { env })).rejects.toThrow(/\[::1\]/);
});

test('a range is asked for as such, and a server that sends the whole file is refused', async () => {
  const { url, http } = await serveOnLoopback((request, response) =>
    response
      .writeHead(request.url === '/whole' ? 200 : 206)
      .end(request.url === '/long' ? Buffer.alloc(9000) : request.headers.range),
  );
  expect(String((await get(url, { range: { offset: 10, length: 20 } })).bytes)).toBe('bytes=10-29');
  expect(String((await get(url, { range: { length: 20 } })).bytes)).toBe('bytes=-20');
  await expect(get(`${url}/whole`, { range: { length: 20 } })).rejects.toThrow(/does not serve byte ranges/);
  await expect(get(`${url}/long`, { range: { length: 20 } })).rejects.toThrow(/larger than the limit of 4 kB/);
  await until(async () => (await socketsOf(http)) === 0);
});

test('a redirect from HTTPS down to HTTP is not followed', async (context) => {
  const home = temporaryHome();
  const tls = await serveTls(context, home, (_, response) => response.writeHead(302, { location: plain.url }).end());
  const plain = await serveOnLoopback((_, response) => response.end('in the clear'));
  home.env = { NODE_EXTRA_CA_CERTS: home.path('cert'), WEATHERGRID_PROVIDER_URL: `https://localhost:${tls.port}` };
  expect((await home.run('render', '--out', 'map.png')).stderr).toMatch(/redirects to an address that is not HTTPS/);
});

test('requests share a connection, and closing the client ends one that is under way', async () => {
  const ports = [];
  const { url, http } = await serveOnLoopback((request, response) => {
    ports.push(request.socket.remotePort);
    if (request.url !== '/silent') response.end();
  });
  const client = await openClient({});
  const options = { patience: 1e8, signal: new AbortController().signal };
  await client.get(url, options);
  const unanswered = client.get(`${url}/silent`, options).catch((error) => error);
  await until(() => ports.length === 2);
  await client.close();
  expect(ports[1]).toBe(ports[0]);
  expect(await unanswered).toMatchObject({ outcome: 'broken' });
  await expect(client.get(url, options)).rejects.toThrow();
  await until(async () => (await socketsOf(http)) === 0);
});

test.each(['http', 'https'])('a proxy gets its password for %s, and its refusal costs no quota', async (scheme) => {
  const passwords = [];
  const proxy = await serveOnLoopback((request, response) => {
    passwords.push(request.headers['proxy-authorization']);
    response.writeHead(407).end();
  });
  proxy.http.on('connect', (request, socket) => {
    passwords.push(request.headers['proxy-authorization']);
    socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
  });
  const env = { HTTP_PROXY: proxy.url.replace('//', '//me:p%40ss@') };
  const error = await get(`${scheme}://127.0.0.1:${await freePort()}`, { env }).catch((thrown) => thrown);
  expect(error).toMatchObject({ outcome: 'unsent', message: expect.stringMatching(/proxy refused \(HTTP 407\)/) });
  expect(passwords).toEqual([`Basic ${btoa('me:p@ss')}`]);
});

test('a proxy that never opens the tunnel is given up, and its socket closed', async () => {
  const proxy = await serveOnLoopback(() => {});
  const closed = new Promise((resolve) => proxy.http.on('connect', (_, socket) => socket.resume().on('end', resolve)));
  const options = { env: { HTTPS_PROXY: proxy.url }, patience: 100 };
  await expect(get(`https://127.0.0.1:${await freePort()}`, options)).rejects.toThrow(/through the proxy timed out/);
  await closed;
});

test('a command fetches its weather through a tunnel', async (context) => {
  const home = temporaryHome();
  const weather = fakeWeather({ limited: false, isUniform: true });
  const heard = new Set();
  const tls = await serveTls(context, home, (request, response) => {
    heard.add(`${request.socket.servername} ${request.headers.host} ${request.headers['proxy-authorization']}`);
    response.end(weather.answer(request.url).text);
  });
  const proxy = await tunnelTo(tls.port);
  const url = `https://localhost:${tls.port}`;
  const proxies = { https_proxy: proxy.url.replace('//', '//me:secret@'), no_proxy: 'other' };
  home.env = { NODE_EXTRA_CA_CERTS: home.path('cert'), WEATHERGRID_PROVIDER_URL: url, ...proxies };
  home.configure({ provider: { maxPoints: 12, limits: {} } });
  const { code, stderr } = await home.run('render', '--out', 'map.png');
  expect(code, stderr).toBe(0);
  expect(stderr).not.toMatch(/Warning:/);
  expect([...heard]).toEqual([`localhost localhost:${tls.port} undefined`]);
  expect([...new Set(proxy.tunnels)]).toEqual([`localhost:${tls.port}`]);
});

test('a proxy that hangs up is asked for the tunnel once', async () => {
  const proxy = await serveOnLoopback(() => {});
  const hangUp = vi.fn((_, socket) => socket.end());
  proxy.http.on('connect', hangUp);
  const options = { env: { HTTPS_PROXY: proxy.url }, patience: 1000 };
  await expect(get(`https://127.0.0.1:${await freePort()}`, options)).rejects.toThrow(/proxy was reset or cut off/);
  expect(hangUp).toHaveBeenCalledOnce();
});

test('a proxy that speaks HTTPS at an IP address draws no warning', async (context) => {
  const home = temporaryHome();
  const { port } = await serveTls(context, home);
  home.env = {
    WEATHERGRID_PROVIDER_URL: 'https://127.0.0.1:1',
    https_proxy: `https://127.0.0.1:${port}`,
    no_proxy: 'other',
  };
  const { stderr } = await home.run('render', '--out', 'map.png');
  expect(stderr).toMatch(/through the proxy: its certificate is not trusted/);
  expect(stderr).not.toMatch(/Warning:/);
});

test('the proxy is chosen again at each redirect, and its password goes nowhere else', async () => {
  const origin = await serveOnLoopback(({ headers }, response) => response.end(`${headers['proxy-authorization']}`));
  const proxy = await serveOnLoopback((_, response) => response.writeHead(302, { location: origin.url }).end());
  const env = { HTTP_PROXY: proxy.url.replace('//', '//me:100%@'), NO_PROXY: new URL(origin.url).host };
  expect((await get('http://127.0.0.1:1', { env })).text).toBe('undefined');
});

test.each(['ftp://127.0.0.1:1/', 'http://['])('a redirect to %s is refused', async (location) => {
  const { url } = await serveOnLoopback((_, response) => response.writeHead(302, { location }).end());
  await expect(get(url)).rejects.toMatchObject({ outcome: 'refused', message: expect.stringMatching(/redirects/) });
});

test('a reply that trickles in without end is given up', async () => {
  const { url } = await serveOnLoopback((_, response) => {
    const drip = setInterval(() => response.write(' '), 10);
    response.on('close', () => clearInterval(drip));
  });
  await expect(get(url, { patience: 100 })).rejects.toThrow(/timed out/);
});

test('twelve requests are under way at once with no warning, and their sockets close by themselves afterwards', async () => {
  const held = [];
  const { url, http } = await serveOnLoopback((_, response) => {
    if (held.push(response) === 12) for (const each of held) each.end();
  });
  http.keepAliveTimeout = 600_000;
  const client = await openClient({});
  onTestFinished(client.close);
  const options = { patience: 30_000, signal: new AbortController().signal };
  const warn = vi.spyOn(process, 'emitWarning');
  onTestFinished(() => warn.mockRestore());
  await Promise.all(Array.from({ length: 12 }, () => client.get(url, options)));
  expect(warn).not.toHaveBeenCalled();
  await until(async () => (await socketsOf(http)) === 0);
});

test('an open client does not keep a process alive', async () => {
  const { url } = await serveOnLoopback((_, response) => response.end());
  const home = temporaryHome();
  home.write(
    'ask.mjs',
    `import { connect } from ${JSON.stringify(packagePath('src/base/http.ts'))};
    await (await connect({})).get('${url}', { patience: 30_000, signal: new AbortController().signal });
    console.log(JSON.stringify(process.getActiveResourcesInfo()));`,
  );
  const { code, stdout } = await home.spawn(packagePath('node_modules/.bin/tsx'), 'ask.mjs').done;
  expect(code).toBe(0);
  expect(stdout).not.toMatch(/TCP|Timeout/);
});

test.each(['direct', 'tunnelled'])('closing the client ends a %s socket that is still shaking hands', async (way) => {
  const silent = createTcpServer().listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const client = await openClient(way === 'direct' ? {} : { HTTPS_PROXY: (await tunnelTo(silent.address().port)).url });
  const options = { patience: 1e8, signal: new AbortController().signal };
  const unanswered = client.get(`https://127.0.0.1:${silent.address().port}`, options).catch((error) => error);
  const [socket] = await once(silent, 'connection');
  await once(socket, 'data');
  await client.close();
  expect(await unanswered).toMatchObject({ outcome: 'broken' });
  // Well before the time for connecting runs out.
  await until(() => socket.resume().destroyed, 5000);
});

test('a direct request takes no proxy and follows no redirect', async () => {
  const { url } = await serveOnLoopback((request, response) =>
    response.writeHead(request.url === '/' ? 302 : 200, { location: '/other' }).end(),
  );
  vi.stubEnv('http_proxy', 'http://127.0.0.1:1').stubEnv('no_proxy', 'other');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await getDirectly(url, 30_000)).status).toBe(302);
});
