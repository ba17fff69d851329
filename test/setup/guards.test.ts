import { readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { settingsOutline } from '../../src/config/outline.ts';
import { askWled } from '../../src/outputs/find-wled.ts';
import { freePort, NOTHING_LISTENS } from '../support/home.ts';
import { runMap, wledFor } from './support.ts';

const DEMO = 'provider: {kind: demo}\n';
const OWN_PROVIDER = { env: { WEATHERGRID_PROVIDER_URL: undefined } };

test('every set-up route needs the token, and our own page', async () => {
  const { post, home, file } = await runMap(DEMO, { env: { WEATHERGRID_TOKEN: 'right' } });
  const routes = 'settings change undo apply places locate preview upload regions delete discover wled pattern doctor';
  for (const route of routes.split(' ')) {
    expect([route, (await post(route)).status]).toEqual([route, 401]);
    const foreign = await post(route, {}, { authorization: 'Bearer right', origin: 'http://other.example' });
    expect([route, foreign.status]).toEqual([route, 403]);
  }
  expect([file(), readdirSync(home.dir).filter((name) => name !== 'cache')]).toEqual([DEMO, ['weathergrid.yaml']]);
});

test('secrets can be set, and are never read back', async () => {
  const yaml = `provider: {apiKey: s3cret-1, url: "http://me:s3cret-2@127.0.0.1:1/?k=s3cret-3"}\nweb: {token: s3cret-4}\n`;
  const { post, file, log, home } = await runMap(yaml, OWN_PROVIDER);
  const signedIn = { authorization: 'Bearer s3cret-4' };
  const mqtt = { url: 'mqtt://127.0.0.1:1', password: 's3cret-5' };
  const saved = await post('change', { changes: [{ path: ['mqtt'], value: mqtt }] }, signedIn);
  const refused = await post('change', { changes: [{ path: ['provider', 'kind'], value: 'nobody' }] }, signedIn);
  expect(file()).toContain('password: s3cret-5');
  expect(statSync(home.path('weathergrid.yaml')).mode & 0o077).toBe(0);
  expect(saved.body.values.provider).toMatchObject({ apiKey: '***', url: 'http://***@127.0.0.1:1/?***' });
  expect(JSON.stringify([saved, refused, log.lines])).not.toContain('s3cret');
  const echoed = { path: ['provider'], value: saved.body.values.provider };
  expect((await post('change', { changes: [echoed] }, signedIn)).body.remedy).toBe('Type the secret again.');
});

test('a stored secret never follows a changed address', async () => {
  const mqtt = 'mqtt: {url: "mqtt://127.0.0.1:1", password: s3cret}\n';
  const yaml = `provider: &main {url: "${NOTHING_LISTENS}", apiKey: s3cret}\nfallback: *main\n${mqtt}`;
  const { change, file } = await runMap(yaml, OWN_PROVIDER);
  const other = 'http://127.0.0.1:2';
  for (const values of [
    { 'provider.url': other },
    { 'provider.kind': 'openweather' },
    { 'fallback.url': other },
    { 'mqtt.url': 'mqtt://127.0.0.1:2' },
    { 'provider.url': other, 'fallback.apiKey': 'mine' },
  ]) {
    expect((await change(values)).body.error).toMatch(/^The stored \w+\.\w+ is never sent to a new address/);
  }
  expect(file()).toBe(yaml);
  expect((await change({ 'provider.maxPoints': 20 })).status).toBe(200);
  const { body } = await change({ 'provider.url': other, 'provider.apiKey': 'typed-again' });
  expect(body.values.fallback.url).toBe(NOTHING_LISTENS);
  expect((await change({ 'mqtt.url': 'mqtt://127.0.0.1:2', 'mqtt.password': null })).status).toBe(200);
});

test("nor does the environment's key", async () => {
  const env = { ...OWN_PROVIDER.env, WEATHERGRID_API_KEY: 's3cret' };
  const { change } = await runMap(`provider: {url: "${NOTHING_LISTENS}"}\n`, { env });
  const moved = { 'provider.url': 'http://127.0.0.1:2' };
  expect((await change(moved)).body.error).toMatch(/never sent/);
  expect((await change({ provider: { url: 'http://127.0.0.1:2' } })).body.error).toMatch(/never sent/);
  expect((await change({ ...moved, 'provider.apiKey': 'x' })).body.error).toMatch(/set by WEATHERGRID_API_KEY/);
});

test('the page names no file, no strange device, and not who may sign in', async () => {
  const yaml = `${DEMO}outputs:\n  - {kind: png, path: mine.png}\n`;
  const { change, file, post } = await runMap(yaml);
  for (const values of [
    { 'web.token': 'mine' },
    { 'web.host': '0.0.0.0' },
    { 'web.hostNames.0': 'other.example' },
    { web: false },
    { web: null },
    { site: { dir: 'site' } },
    { mqtt: { url: 'mqtts://127.0.0.1:1', ca: 'weathergrid.yaml' } },
    { 'outputs.0.path': 'other.png' },
    { 'outputs.1': { kind: 'png', path: '../other.png' } },
    { outputs: { kind: 'PNG', path: 'other.png' } },
    { 'outputs.1': { kind: 'framework', path: 'mine.png' } },
    { 'outputs.1': { kind: 'multiverse', path: '/dev/serial/by-id/usb-Pimoroni_Multiverse_/../../null' } },
    { 'outputs.1': { kind: 'wled', host: '127.0.0.1', positions: 'weathergrid.yaml' } },
  ]) {
    expect((await change(values)).body.error, JSON.stringify(values)).toMatch(/cannot be changed from the page/);
  }
  for (const values of [{ region: '../weathergrid' }, { '__proto__.x': 1 }, { 'outputs.1': { kind: 'exec' } }]) {
    expect((await change(values)).status).toBe(400);
  }
  expect((await post('delete', { name: '../weathergrid' })).status).toBe(400);
  expect((await post('preview', { upload: '../weathergrid.yaml', width: 8, height: 8 })).status).toBe(400);
  expect(file()).toBe(yaml);
  expect((await change({ 'outputs.0.scale': 2, 'outputs.1': { kind: 'png', path: 'panel.png' } })).status).toBe(200);
  expect((await change({ 'outputs.0': null })).body.values.outputs).toMatchObject([{ path: 'panel.png' }]);
});

test('a new setting that takes free text has been thought about', () => {
  const takesText = (schema) =>
    (schema.anyOf ?? [schema]).some((form) =>
      form.items ? takesText(form.items) : form.type === 'string' && !form.enum && !form.const,
    );
  const keys = settingsOutline().filter(({ path, schema }) => takesText(schema) && !['web', 'site'].includes(path[0]));
  // If this fails: does the new key name a file, a program or a device, or say where a secret goes? See remote-changes.ts.
  expect([...new Set(keys.map(({ path }) => path.at(-1)))].sort().join(' ')).toBe(
    'apiKey at ca capUrl chip colour discovery from host models name nwsUrl password path positions refresh region regions size stops timeZone to topic url username',
  );
});

async function serverThat(answer) {
  const port = await freePort();
  const server = createServer(answer).listen(port, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  return { host: '127.0.0.1', port };
}

test('a probe gives only the fields that it parses', async () => {
  const { post } = await runMap(DEMO);
  const { address, host } = await wledFor({ width: 32, height: 8, name: `<b>\n${'x'.repeat(99)}` });
  const name = `<b> ${'x'.repeat(28)}`;
  expect((await post('wled', { address })).body).toEqual({ host, name, count: 256, size: { width: 32, height: 8 } });
});

test('a probe follows no redirect, stops at its limits, and tells nothing of other servers', async () => {
  const wled = await wledFor();
  const long = JSON.stringify({ leds: { count: 1 }, padding: 'x'.repeat(40_000) });
  for (const answer of [
    (_, response) => response.writeHead(302, { location: `http://${wled.address}/json/info` }).end(),
    (_, response) => response.end(long),
    (_, response) => response.end('{"private": "text"}'),
    (_, response) => response.write('{'),
    () => {},
  ]) {
    await expect(askWled(await serverThat(answer), 300)).rejects.toThrow(/^No WLED answers at 127.0.0.1.$/);
  }
});

test('an upload has its own limit, and leaves nothing behind when it is refused', async () => {
  const { url, home } = await runMap(DEMO);
  const megabyte = new Uint8Array(2 ** 20);
  const body = ReadableStream.from ? ReadableStream.from(Array(33).fill(megabyte)) : new Uint8Array(33 * 2 ** 20);
  const reply = await fetch(`${url}api/setup/upload`, { method: 'POST', body, duplex: 'half' });
  expect([reply.status, (await reply.json()).error]).toEqual([
    413,
    'The file is over the limit of 32 MB for an upload.',
  ]);
  expect(readdirSync(home.dir, { recursive: true }).filter((path) => path.includes('upload'))).toEqual([]);
});
