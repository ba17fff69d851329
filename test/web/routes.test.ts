import { once } from 'node:events';
import { createServer } from 'node:net';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { UserError } from '../../src/base/errors.ts';
import { valuesAt } from '../../src/render/values.ts';
import { parseDisplayChange } from '../../src/web/server/request-body.ts';
import { valuesRecipe } from '../../src/web/server/values-reply.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, until } from '../support/home.ts';
import { fullMask, regionOf } from '../support/maps.ts';
import { fakeController, NOON, serve, siteContent } from './support.ts';

test('the status, the frame and the values are those of the controller', async () => {
  const { ask, controller } = await serve();
  expect((await ask('/api/status?fresh')).json()).toEqual(controller.status());
  const { data } = PNG.sync.read((await ask('/api/frame.png')).bytes);
  expect([...data].filter((_, i) => i % 4 < 3)).toEqual([...controller.frame().rgb]);
  expect((await ask('/api/values')).json().pixels[0]).toMatchObject({ x: 2, y: 0, temperature: 4, windDirection: 270 });
});

test("a large panel's values come whole, plain or compressed, and other work goes on meanwhile", async () => {
  const content = siteContent({ region: regionOf(fullMask(64, 32)) });
  const { ask, controller } = await serve({ controller: fakeController(content) });
  const expected = valuesAt(content.region, content.forecast, NOON);
  expect((await ask('/api/values')).json()).toEqual(expected);
  const compressed = await ask('/api/values', { headers: { 'accept-encoding': 'gzip' } });
  expect(JSON.parse(gunzipSync(compressed.bytes))).toEqual(expected);

  const order = [];
  setImmediate(() => order.push('other work'));
  await valuesRecipe(controller, fakeClock()).make();
  expect([...order, 'made']).toEqual(['other work', 'made']);
});

test('with the power off, the values are still those of the present', async () => {
  const { ask, post } = await serve({ clock: fakeClock(Date.parse('2026-01-15T16:00Z')) });
  await post('/api/display', { power: false });
  expect((await ask('/api/values')).json().pixels[0].temperature).toBe(6);
});

test.for([
  ['fresh', 200],
  ['stale', 200],
  ['demo', 200],
  ['waiting', 503],
])('health while %s is %i', async ([state, status]) => {
  const { ask, controller } = await serve();
  controller.change({ state });
  expect((await ask('/healthz')).status).toBe(status);
  expect((await ask('/healthz', { method: 'HEAD' })).status).toBe(status);
});

test('a change answers with the new status', async () => {
  const { post, ask, controller } = await serve();
  const change = { layer: 'wind', view: 'forecast', power: false, brightness: 0 };
  expect((await post('/api/display', change)).json()).toMatchObject(change);
  expect((await ask('/api/refresh', { method: 'POST' })).status).toBe(200);
  expect(controller.commands).toEqual([{ kind: 'set', ...change }, { kind: 'refresh' }]);
});

test('a bad change names its remedy and changes nothing', async () => {
  const { ask, controller } = await serve();
  for (const [body, remedy] of [
    ['{"layer": "clouds", "power": false}', 'temperature, wind'],
    ['{"brightness": 101}', '0 to 100'],
    ['{"power": "off"}', 'true or false'],
    ['{"view": null}', 'now, forecast'],
    ['{"kind": "press"}', 'layer, view, power, brightness'],
    ['[]', 'JSON object'],
    ['layer=wind', '{"layer": "wind"}'],
  ]) {
    const reply = await ask('/api/display', { method: 'POST', body });
    expect([reply.status, reply.json().remedy]).toEqual([400, expect.stringContaining(remedy)]);
  }
  expect(controller.commands).toEqual([]);
});

test('any JSON is either a change within bounds or a refusal', () => {
  const status = fakeController().status();
  const keys = fc.constantFrom('layer', 'view', 'power', 'brightness');
  const values = fc.oneof(fc.jsonValue(), fc.integer({ min: -50, max: 150 }), fc.constantFrom('wind', 'clouds', 'now'));
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.dictionary(keys, values, { maxKeys: 2 })), (body) => {
      let command = {};
      try {
        command = parseDisplayChange(body, status);
      } catch (error) {
        return error instanceof UserError;
      }
      const { kind, layer = 'wind', brightness = 0 } = command;
      return kind === 'set' && status.layers.includes(layer) && brightness >= 0 && brightness <= 100;
    }),
  );
});

test('no path names a file', async () => {
  const { ask, home } = await serve();
  home.write('weathergrid.yaml', 'region: secret');
  for (const path of ['/weathergrid.yaml', '/../weathergrid.yaml', '/%2e%2e/package.json', '//', '/constructor']) {
    expect((await ask(path)).status).toBe(404);
  }
  expect(await ask('/api/display')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
});

test('the page is small, has a strict policy, and keeps a title as text', async () => {
  const { ask, controller } = await serve();
  controller.change({ region: { ...controller.map().region, title: '</title><b>"A&B"' } });
  const { bytes, headers } = await ask('/', { headers: { 'accept-encoding': 'gzip, br' } });
  expect(bytes.length).toBeLessThan(150_000);
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+';/);
  const page = gunzipSync(bytes).toString();
  expect(page).toContain('<title>&#60;/title&#62;&#60;b&#62;&#34;A&#38;B&#34; ·');
  expect(page).not.toContain('<b>');
});

test('a fault inside a route is logged once, and its words stay out of the answer', async () => {
  const { ask, controller, log } = await serve();
  controller.frame = () => {
    throw new Error('private detail');
  };
  await ask('/api/frame.png');
  const { status, text } = await ask('/api/frame.png');
  expect([status, text.includes('private')]).toEqual([500, false]);
  expect(log.lines.filter((line) => line.includes('private detail'))).toHaveLength(1);
});

test('a port in use is reported once, and taken when it comes free', async () => {
  const port = await freePort();
  const clock = fakeClock();
  const other = createServer().listen(port, '127.0.0.1');
  await once(other, 'listening');
  const { log, ask } = await serve({ settings: { port }, clock });
  await clock.advance(120_000);
  expect(log.lines).toEqual([expect.stringMatching(`port ${port} is in use.*web.port`)]);
  await once(other.close(), 'close');
  await until(() => clock.advance(15_000).then(() => log.lines.some((line) => line.includes(`:${port}/`))));
  expect((await ask('/healthz')).status).toBe(200);
  expect(clock.pendingTimers()).toBe(0);
});

test('stopping ends the attempts on a port in use', async () => {
  const clock = fakeClock();
  const { stop } = await serve({ settings: { port: (await serve()).port }, clock });
  expect(clock.pendingTimers()).toBe(1);
  await stop();
  expect(clock.pendingTimers()).toBe(0);
});
