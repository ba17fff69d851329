import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/clock.ts';
import { packagePath } from '../../src/base/package-files.ts';
import { probeAlerts } from '../../src/weather/sources/alerts/probe.ts';
import { alertRig, areaAround, capXml, DENVER, feature, LYON, mapAround, squareAround, WINDSOR } from './support.ts';

const citing = (id) => `office,${id},2026-01-15T12:00:00-00:00`;
const both = (place) => ({
  features: [feature('storm', { place })],
  messages: { a: capXml('storm', {}, { area: areaAround(place) }) },
});
const PLACES = [
  ['Lyon', LYON],
  ['Denver', DENVER],
];
const many = (count, make) => Array.from({ length: count }, (_, n) => make(String(n).padStart(3, '0')));

test.each([
  ['Lyon', LYON, ['cap.test']],
  ['Denver', DENVER, ['nws.test']],
  ['Honolulu', { lat: 21.3, lon: -157.86 }, ['nws.test']],
  ['Guam', { lat: 13.47, lon: 144.75 }, ['nws.test']],
  ['Windsor', WINDSOR, ['cap.test', 'nws.test']],
  ['Tijuana', { lat: 32.51, lon: -117.04 }, ['cap.test', 'nws.test']],
])('%s asks its own services, and shows an alert once', async (_, place, hosts) => {
  const t = await alertRig(place, both(place));
  expect([t.hosts(), t.events(), t.error()]).toEqual([hosts, ['storm'], null]);
});

test('a home across the border is not calm on the word of the National Weather Service alone', async () => {
  const t = await alertRig(WINDSOR, { answer: ({ host }) => (host === 'cap.test' ? { status: 503 } : undefined) });
  expect(t.events()).toBeNull();
  expect(t.error()).toContain('HTTP 503');
});

test("the alert server's copy of an alert does not outlive its issuer's", async () => {
  const messages = { a: capXml('urn:oid:2.49.0.1.840.0.1', {}, { area: areaAround(WINDSOR) }) };
  expect((await alertRig(WINDSOR, { messages })).events()).toEqual([]);
});

test.each(PLACES)('in %s, an alert outlasts a short outage and then lapses', async (_, place) => {
  const t = await alertRig(place, both(place));
  t.world.answer = () => ({ body: '<html>Back soon</html>' });
  await t.advance(30 * MINUTE);
  expect(t.events()).toEqual(['storm']);
  expect(t.error()).toContain('cannot be read');
  await t.advance(31 * MINUTE);
  expect([t.events(), t.weather().state]).toEqual([null, 'fresh']);
  t.world.answer = () => undefined;
  await t.advance(6 * MINUTE);
  expect([t.events(), t.error()]).toEqual([['storm'], null]);
});

test.each(PLACES)('in %s, an empty list is unknown from the first failed poll', async (_, place) => {
  const t = await alertRig(place);
  expect(t.events()).toEqual([]);
  t.world.answer = () => ({ status: 503 });
  await t.advance(5.1 * MINUTE);
  expect(t.events()).toBeNull();
});

test('a clock that is a day ahead does not turn an alert into calm', async () => {
  const t = await alertRig(DENVER, both(DENVER));
  t.clock.jump(DAY);
  expect(t.events()).toBeNull();
});

test('updates and cancels replace what they cite, also once they have left the server; tests do not', async () => {
  const messages = {
    a: capXml('first'),
    b: capXml('update', { msgType: 'Update', references: `${citing('update')} ${citing('first')}` }),
    c: capXml('called-off'),
    d: capXml('cancel', { msgType: 'Cancel', references: citing('called-off') }),
    e: capXml('drill', { status: 'Test', msgType: 'Cancel', references: citing('update') }),
    f: capXml(
      'tomorrow',
      {},
      { severity: 'Extreme', onset: '2026-01-16T12:00:00+01:00', expires: '2026-01-17T00:00:00Z' },
    ),
    g: capXml('forgotten', { sent: '2026-01-01T00:00:00Z' }, { expires: undefined }),
  };
  const t = await alertRig(LYON, { messages });
  expect(t.events()).toEqual(['tomorrow', 'update']);
  delete messages.d;
  await t.advance(11 * MINUTE);
  expect(t.events()).toEqual(['tomorrow', 'update']);
});

test('a message is read once, and again in time to see a reissue', async () => {
  const t = await alertRig(LYON, both(LYON));
  const before = t.weather().alerts;
  t.world.messages.a = capXml('storm', {}, { event: 'hurricane' });
  await t.advance(6 * MINUTE);
  expect(t.asked).toHaveLength(4);
  expect(t.weather().alerts).toBe(before);
  await t.advance(5 * MINUTE);
  expect(t.events()).toEqual(['hurricane']);
});

test.each([
  ['is damaged', { body: '<alert><info>' }],
  ['leads to another host', { status: 301, headers: { location: 'http://elsewhere.test/a' } }],
  ['leads in a circle', { status: 301, headers: { location: '/base/alert/bad' } }],
])('a message that %s costs no other, and is told of', async (_, reply) => {
  const answer = ({ pathname }) => (pathname.endsWith('/bad') ? reply : undefined);
  const t = await alertRig(LYON, { messages: { bad: '', a: capXml('storm') }, answer });
  expect([t.events(), t.hosts()]).toEqual([['storm'], ['cap.test']]);
  expect(t.error()).toContain('may be missing');
  delete t.world.messages.a;
  await t.advance(6 * MINUTE);
  expect(t.events()).toBeNull();
  t.world.atHome = [];
  await t.advance(6 * MINUTE);
  expect(t.events()).toEqual([]);
});

test('a message that has gone is no fault, unless it stays on the list', async () => {
  const t = await alertRig(LYON, { messages: { gone: '' } });
  expect([t.events(), t.error()]).toEqual([[], null]);
  await t.advance(6 * MINUTE);
  expect(t.events()).toBeNull();
});

test('zones come from our own host, once, and are kept across a restart', async () => {
  const zones = { COZ001: squareAround(DENVER) };
  const t = await alertRig(DENVER, { features: [feature('snow', { zones: ['COZ001', 'MEZ001'] })], zones });
  await t.restart();
  await t.advance(HOUR);
  expect([t.events(), t.error(), t.hosts()]).toEqual([['snow'], null, ['nws.test']]);
  expect(t.asked.filter(({ pathname }) => pathname.startsWith('/zones'))).toHaveLength(1);
});

test('the first format of the zones is read, and a damaged file is rebuilt', async () => {
  const t = await alertRig(DENVER, {
    features: [feature('snow', { zones: ['COZ099'] })],
    zones: { COZ099: squareAround(DENVER) },
  });
  const name = (await t.store.list()).find((each) => each.startsWith('zones-'));
  const sample = readFileSync(packagePath('test/fixtures/formats/alerts-v1/zones-0123456789abcdef.json'), 'utf8');
  await t.store.write(name, sample);
  await t.restart();
  expect(t.events()).toEqual([]);
  await t.store.write(name, sample.replace('[-105.1,39.6],', ''));
  await t.restart();
  expect(t.events()).toEqual(['snow']);
});

test('an alert at home shows though its zone cannot be had', async () => {
  const t = await alertRig(DENVER, {
    features: [feature('snow', { zones: ['COZ001'] }), feature('far', { zones: ['COZ002'] })],
    atHome: ['snow'],
  });
  expect(t.events()).toEqual(['snow']);
  expect(t.error()).toContain('HTTP 404');
});

test.each(PLACES)('in %s, home comes first among hundreds, and the rest follow', async (_, place) => {
  const away = { lat: place.lat + 0.7, lon: place.lon };
  const world = {
    features: [...many(200, (n) => feature(n, { zones: [`COZ${n}`] })), feature('mine', { zones: ['COZ999'] })],
    zones: Object.fromEntries([...many(200, (n) => [`COZ${n}`, squareAround(away)]), ['COZ999', squareAround(place)]]),
    messages: Object.fromEntries([
      ...many(200, (n) => [`m${n}`, capXml(n, {}, { area: areaAround(away) })]),
      ['mine', capXml('mine')],
    ]),
    atHome: ['mine'],
  };
  const t = await alertRig(place, world);
  expect(t.events()).toEqual(['mine']);
  expect(t.asked.length).toBeLessThan(50);
  expect(t.error()).toContain('a few at a time');
  await t.advance(15 * MINUTE);
  expect([t.weather().alerts.list.length, t.error()]).toEqual([201, null]);
});

test('three maps share one poll, and each has its own alerts', async () => {
  const maps = [mapAround(DENVER), mapAround(DENVER, 9), mapAround({ lat: 33, lon: -97 }, 10)];
  const t = await alertRig(DENVER, both(DENVER), { maps });
  expect(t.asked).toHaveLength(1);
  expect(maps.map((map) => t.weather(map).alerts.list.length)).toEqual([1, 1, 0]);
});

test('a pause that is asked for holds across restarts', async () => {
  const t = await alertRig(LYON, { answer: () => ({ status: 429, headers: { 'retry-after': '1200' } }) });
  await t.restart();
  await t.advance(19 * MINUTE);
  expect(t.asked).toHaveLength(1);
  await t.advance(2 * MINUTE);
  expect(t.asked).toHaveLength(2);
});

test('a map over the date line asks for two boxes, and finds an alert on either side', async () => {
  const home = { lat: -16.8, lon: -179.95 };
  const map = mapAround({ lat: -16.8, lon: 180 });
  map.lon = map.lon.map((lon) => (lon > 180 ? lon - 360 : lon));
  const messages = { a: capXml('cyclone', {}, { area: '<circle>-16.8,179.9 30</circle>' }) };
  const t = await alertRig(home, { messages }, { maps: [map] });
  const spans = t.asked
    .slice(0, 2)
    .map(({ searchParams }) => `${searchParams.get('min_lon')} ${searchParams.get('max_lon')}`);
  expect([spans, t.events()]).toEqual([['178.8 180', '-180 -178.8'], ['cyclone']]);
});

test('nothing is asked for the demo, for a command, or at an address that a test did not give', async () => {
  const demo = await alertRig(LYON, {}, { settings: { provider: { kind: 'demo' } } });
  expect([demo.events(), demo.weather().alerts.simulated, demo.asked]).toEqual([['Simulated storm warning'], true, []]);
  const t = await alertRig(LYON, {}, { settings: { alerts: true } });
  t.asked.length = 0;
  await t.restart({ onlyGivenAddresses: true });
  expect(t.error()).toContain('alerts.capUrl');
  await t.restart({ isOneOff: true });
  expect([t.asked, t.events()]).toEqual([[], null]);
});

test('doctor polls once, and tells of an outage', async () => {
  const t = await alertRig(LYON, both(LYON));
  await t.stop();
  expect(await t.command(probeAlerts, { connect: t.connect })).toContain('public alert server reads well');
  t.world.answer = () => ({ status: 500 });
  await expect(t.command(probeAlerts, { connect: t.connect })).rejects.toThrow('HTTP 500');
});
