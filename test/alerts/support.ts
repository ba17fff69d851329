// Both alert services in memory, behind the weather rig.
import { HOUR } from '../../src/base/clock.ts';
import { alertsAt } from '../../src/outlook/alerts.ts';
import { errorOf } from '../../src/weather/status.ts';
import { gridOf, rig, START } from '../weather/rig.ts';

export const LYON = { lat: 45.76, lon: 4.84 };
export const DENVER = { lat: 39.74, lon: -104.99 };
export const WINDSOR = { lat: 42.3, lon: -83.02 };

const iso = (time) => new Date(time).toISOString();
export const mapAround = ({ lat, lon }, width = 8) => gridOf(width, 6, [lon - 1, lat - 1, lon + 1, lat + 1]);
export const squareAround = ({ lat, lon }, reach = 0.2) =>
  [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
    [-1, -1],
  ].map(([x, y]) => [lon + x * reach, lat + y * reach]);

const tags = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => (value === undefined ? '' : `<${name}>${value}</${name}>`))
    .join('');

export const areaAround = (place, reach = 0.2) =>
  tags({
    polygon: squareAround(place, reach)
      .map(([lon, lat]) => `${lat},${lon}`)
      .join(' '),
  });

export function capXml(id, head = {}, ...infos) {
  const usual = {
    category: 'Met',
    event: id,
    severity: 'Severe',
    expires: iso(START + 3 * HOUR),
    area: areaAround(LYON),
  };
  const parts = (infos.length > 0 ? infos : [{}]).map((info) => tags({ info: tags({ ...usual, ...info }) }));
  const fields = { identifier: id, sender: 'office', sent: iso(START), status: 'Actual', msgType: 'Alert', ...head };
  return `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">${tags(fields)}${parts.join('')}</alert>`;
}

/** With `zones`, it has no shape of its own. */
export const feature = (id, { place = DENVER, zones = undefined, ...more } = {}) => ({
  geometry: zones ? null : { type: 'Polygon', coordinates: [squareAround(place)] },
  properties: {
    id,
    event: id,
    status: 'Actual',
    messageType: 'Alert',
    category: 'Met',
    severity: 'Severe',
    sent: iso(START),
    expires: iso(START + HOUR / 2),
    ends: iso(START + 3 * HOUR),
    affectedZones: (zones ?? []).map((zone) => `https://elsewhere.test/zones/forecast/${zone}`),
    ...more,
  },
});

/** `world.atHome` lists the ids that a query for home gives, and `world.answer` can stand in for any reply. */
export async function alertRig(home, given = {}, { maps = [mapAround(home)], settings = {} } = {}) {
  const world = { features: [], zones: {}, messages: {}, atHome: undefined, answer: () => undefined, ...given };
  const asked = [];
  const alerts = { nwsUrl: 'http://nws.test', capUrl: 'http://cap.test/base/' };
  const t = rig({ maps, settings: { alerts, ...settings } });
  function answer({ pathname, searchParams }) {
    const last = pathname.split('/').at(-1);
    const isForHome =
      searchParams.has('point') || Number(searchParams.get('max_lat') ?? 90) - searchParams.get('min_lat') < 0.3;
    const isListed = (id) => !isForHome || (world.atHome?.includes(id) ?? true);
    if (pathname === '/alerts/active')
      return { body: { features: world.features.filter((each) => isListed(each.properties.id)) } };
    if (pathname === '/base/alert/area') return { body: Object.keys(world.messages).filter(isListed) };
    if (world.zones[last]) return { body: { geometry: { type: 'Polygon', coordinates: [world.zones[last]] } } };
    if (!world.messages[last]) return { status: 404 };
    return pathname.startsWith('/files/')
      ? { body: world.messages[last] }
      : { status: 301, headers: { location: `/files/${last}` } };
  }
  async function getBytes(address, { mostRedirects }) {
    if (mostRedirects !== 0) throw new Error('A redirect could lead to another host.');
    const url = new URL(address);
    asked.push(url);
    const { status = 200, headers = {}, body = '' } = world.answer(url) ?? answer(url);
    const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    return { status, headers: { date: new Date(t.trueTime()).toUTCString(), ...headers }, bytes };
  }
  const connect = async () => ({ ...(await t.server.connect()), getBytes });
  const restart = (changes = {}) => t.start({ home, connect, ...changes });
  await restart();
  return Object.assign(t, {
    world,
    asked,
    restart,
    connect,
    hosts: () => [...new Set(asked.map(({ host }) => host))].sort(),
    events: (place = home) => alertsAt(t.weather().alerts, place, t.clock.now())?.map(({ event }) => event) ?? null,
    error: () => errorOf(t.status(), 'alerts'),
  });
}
