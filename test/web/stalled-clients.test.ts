import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { connect } from 'node:net';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Outbox } from '../../src/web/server/outbox.ts';
import { shareReply } from '../../src/web/server/shared-reply.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { until } from '../support/home.ts';
import { serveOnLoopback } from '../support/weather-server.ts';
import { serve, siteContent } from './support.ts';

const ask = (path) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;

/** Sends `text`, and reads nothing until the test does. */
function sendRaw(port, text) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(text);
  return socket;
}

function sharing(recipe) {
  const clock = fakeClock();
  const stopping = new AbortController();
  const reply = shareReply({ clock, outbox: new Outbox(clock), signal: stopping.signal }, recipe);
  return { clock, stopping, reply };
}

test('a reply is used again until what it is made from changes, and is not kept for long', async () => {
  let weather = 'rain';
  const { reply, clock, stopping } = sharing({ inputs: () => [weather], make: () => ({ body: weather }) });
  const first = await reply();
  expect(await reply()).toBe(first);
  weather = 'sun';
  const second = await reply();
  expect(String(second.body)).toBe('sun');
  await clock.advance(10_000);
  expect(await reply()).not.toBe(second);
  stopping.abort();
  expect(clock.pendingTimers()).toBe(0);
});

test('requests that come while a reply is being made share the next one, even if the first fails', async () => {
  const attempts = [];
  const { reply } = sharing({ make: () => new Promise((resolve, reject) => attempts.push({ resolve, reject })) });
  const first = reply();
  await until(() => attempts.length === 1);
  const later = Promise.all(Array.from({ length: 100 }, reply));
  attempts[0].reject(new Error('broken'));
  await expect(first).rejects.toThrow('broken');
  await until(() => attempts.length === 2);
  attempts[1].resolve({ body: 'second' });
  expect(new Set(await later).size).toBe(1);
});

test.each(['/', '/api/map', '/api/values'])(
  '%s is made once for any query, and again for new weather',
  async (path) => {
    const { ask: get, controller } = await serve({ clock: fakeClock() });
    const { forecast } = controller.map().scene.weather;
    const read = vi.fn(() => siteContent().forecast.fields);
    Object.defineProperty(forecast, 'fields', { get: read });
    const { text } = await get(path);
    expect(read).toHaveBeenCalled();
    read.mockClear();
    expect((await get(`${path}?again`)).text).toBe(text);
    expect(read).not.toHaveBeenCalled();
    controller.change({ forecast: null });
    expect((await get(path)).text).not.toBe(text);
  },
);

/** Each path has a reply of its own, which is more than the system will buffer. */
async function largeReplies() {
  const clock = fakeClock();
  const outbox = new Outbox(clock);
  const bytes = Buffer.alloc(64 * 2 ** 20);
  const replies = { '/a': { type: 'a', body: [bytes] }, '/b': { type: 'b', body: [bytes] } };
  const responses = [];
  const { http } = await serveOnLoopback((request, response) => {
    responses.push(response);
    void outbox.send(response, replies[request.url]);
  });
  async function stall(path) {
    const index = responses.length;
    const socket = sendRaw(http.address().port, ask(path));
    // Bytes are left waiting once the system's buffers are full.
    await until(() => responses[index]?.socket.writableLength > 0);
    return { socket, response: responses[index] };
  }
  return { clock, stall, waitForRoom: () => outbox.waitForRoom(new AbortController().signal) };
}

test('clients that stall on one shared reply take no room, and are left alone', async () => {
  const { clock, stall, waitForRoom } = await largeReplies();
  const stalled = [await stall('/a'), await stall('/a')];
  await clock.advance(30_000);
  await waitForRoom();
  expect(stalled.map(({ response }) => response.socket.destroyed)).toEqual([false, false]);
});

test('when room is short, the next large reply waits until a stalled client has been dropped', async () => {
  const { clock, stall, waitForRoom } = await largeReplies();
  const stalled = [await stall('/a'), await stall('/b')];
  const hasRoom = vi.fn();
  void waitForRoom().then(hasRoom);
  await clock.advance(900);
  expect(hasRoom).not.toHaveBeenCalled();
  await clock.advance(5000);
  expect(hasRoom).toHaveBeenCalled();
  await until(() => stalled.some(({ response }) => response.destroyed));
});

test('clients that keep reading are not dropped, and the request that finds no room is refused', async () => {
  const { clock, stall, waitForRoom } = await largeReplies();
  const slow = [await stall('/a'), await stall('/b')];
  const refusal = waitForRoom().catch((error) => error);
  for (let step = 0; step < 13; step++) {
    for (const { socket, response } of slow) {
      const before = response.socket.bytesWritten;
      while (response.socket.bytesWritten === before) if (!socket.read()) await new Promise(setImmediate);
    }
    await clock.advance(800);
  }
  expect(await refusal).toMatchObject({ status: 503 });
  expect(slow.map(({ response }) => response.socket.destroyed)).toEqual([false, false]);
});

test('a shared reply is compressed for those who take it, and HEAD gives its length alone', async () => {
  const { ask: get } = await serve({ clock: fakeClock() });
  const { bytes } = await get('/');
  expect(gunzipSync((await get('/', { headers: { 'accept-encoding': 'gzip' } })).bytes).equals(bytes)).toBe(true);
  expect(await get('/', { method: 'HEAD' })).toMatchObject({
    text: '',
    headers: { 'content-length': `${bytes.length}` },
  });
});

test('pipelined requests are answered in order, however many a connection carries in all', async () => {
  const { port } = await serve();
  const socket = sendRaw(port, '');
  let text = '';
  socket.setEncoding('latin1').on('data', (more) => {
    text += more;
  });
  const statuses = () => [...text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => status).join();
  for (let rounds = 1; rounds <= 5; rounds++) {
    socket.write(ask('/api/values') + ask('/nothing') + ask('/healthz'));
    await until(() => statuses() === Array(rounds).fill('200,404,200').join());
  }
});

test('a request behind one that never ends is not begun', async () => {
  const { port, controller } = await serve();
  const socket = sendRaw(port, ask('/api/events') + ask('/api/events'));
  await once(socket, 'data');
  socket.destroy();
  await until(() => controller.listeners.size === 0);
});

test('a flood of pipelined requests closes its connection, and the rest of it is not even parsed', async () => {
  const { port, ask: get } = await serve();
  const parsed = vi.fn();
  subscribe('http.server.request.start', parsed);
  onTestFinished(() => void unsubscribe('http.server.request.start', parsed));
  const socket = sendRaw(port, ask('/').repeat(1000)).resume();
  await until(() => socket.destroyed);
  expect(parsed).toHaveBeenCalledTimes(8);
  expect((await get('/healthz')).status).toBe(200);
});
