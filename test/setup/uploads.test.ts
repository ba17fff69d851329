import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { fakeClock } from '../support/fake-clock.ts';
import { until } from '../support/home.ts';
import { runMap } from './support.ts';

const DEMO = 'provider: { kind: demo }\noutputs: []\n';

const uploadsIn = (home, ending = '') =>
  readdirSync(home.dir, { recursive: true }).filter((path) => path.includes('upload-') && path.endsWith(ending));

/** Sends the first byte of a file of three. */
async function beginUpload({ url, home }) {
  const before = uploadsIn(home, '.part').length;
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  socket.write('POST /api/setup/upload HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 3\r\n\r\na');
  await until(() => uploadsIn(home, '.part').length > before);
  return socket;
}

test('a slow upload holds up no save and no other upload, and still arrives', async () => {
  const map = await runMap(DEMO);
  const slow = await beginUpload(map);
  expect((await map.change({ 'display.clock': true })).status).toBe(200);
  expect((await map.post('upload', Buffer.from('other'))).status).toBe(200);
  slow.write('bc');
  const [name] = /upload-\w+/.exec((await slow.toArray()).join(''));
  expect(uploadsIn(map.home)).toEqual([`boundaries/${name}`]);
  expect(String(map.home.read(`boundaries/${name}`))).toBe('abc');
});

test('stalled uploads are bounded, end by themselves, and leave nothing behind', async () => {
  const clock = fakeClock();
  const map = await runMap(DEMO, { clock });
  const stalled = [];
  while (stalled.length < 4) stalled.push((await beginUpload(map)).resume());
  expect((await map.post('upload', Buffer.from('fifth'))).status).toBe(429);
  await clock.advance(21_000);
  await until(() => stalled.every(({ destroyed }) => destroyed) && uploadsIn(map.home).length === 0);
  expect((await map.post('upload', Buffer.from('fifth'))).status).toBe(200);
});
