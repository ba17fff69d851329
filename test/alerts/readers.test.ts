import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/clock.ts';
import { arcsOf, lineAlong, readPlaces, readShapes } from '../../src/region/atlas/atlas.ts';
import { readCap } from '../../src/weather/sources/alerts/read-cap.ts';
import { readNwsList, readNwsZone } from '../../src/weather/sources/alerts/read-nws.ts';
import { checkedPolygon, fitted } from '../../src/weather/sources/alerts/shapes.ts';
import { isSurelyInUnitedStates, nwsAreasOf } from '../../src/weather/sources/alerts/united-states.ts';
import { START } from '../weather/rig.ts';
import { capXml, DENVER, feature, LYON, squareAround } from './support.ts';

const viewOf = (home, pitch = 0.1) => ({ parts: [{ box: [-180, -90, 180, 90], pitch }], home });
const cap = (xml, language = 'en') => readCap(Buffer.from(xml), viewOf(LYON), language).alerts;
const infos = (...parts) => capXml('id', {}, ...parts);
const nws = (...features) => readNwsList(Buffer.from(JSON.stringify({ features })), viewOf(DENVER));
const level = (value) => ({ parameter: `<valueName>awareness_level</valueName><value>${value}</value>` });

test.each([
  [{}, ['severe']],
  [{ severity: 'Whatever' }, ['unknown']],
  [level('1; green; Minor'), []],
  [level('2; yellow; Moderate'), ['moderate']],
  [level('4; red; Extreme'), ['extreme']],
  [{ urgency: 'Past' }, []],
  [{ responseType: 'AllClear' }, []],
  [{ category: 'Geo' }, []],
  [{ category: 'Fire</category><category>Met' }, ['severe']],
])('an info with %j gives %j', (info, severities) => {
  expect(cap(infos(info)).map(({ severity }) => severity)).toEqual(severities);
});

test("each info is judged, in the user's language, else in English, else in the first", () => {
  const german = [
    { language: 'de-DE', event: 'vorbei', urgency: 'Past' },
    { language: 'de-DE', event: 'Sturm' },
    { language: 'de-DE', event: 'Eis' },
  ];
  const events = (xml, language) => cap(xml, language).map(({ event }) => event);
  expect(events(infos({ event: 'gale' }, ...german), 'de')).toEqual(['Sturm', 'Eis']);
  expect(events(infos(...german, { event: 'gale' }), 'fr')).toEqual(['gale']);
  expect(events(infos(...german), 'fr')).toEqual(['Sturm', 'Eis']);
  expect(cap(infos({}, { language: 'fr', area: undefined }), 'fr')[0].areas).toEqual([
    [squareAround(LYON).map((vertex) => vertex.map((x) => expect.closeTo(x)))],
  ]);
});

test('text stays text, on one line and within bounds, whatever the prefix', () => {
  const xml = infos({
    headline: 'Wind &amp; &lt;b>snow&lt;/b>&#27;[2J\u202e\n now',
    description: `<![CDATA[${'<br>🌀'.repeat(2000)}]]>`,
  });
  const [alert] = cap(xml.replace(/<(\/?)(?!br)(?=\w)/g, '<$1cap:').replace('xmlns=', 'xmlns:cap = '));
  expect(alert.headline).toBe('Wind & <b>snow</b> [2J now');
  expect(alert.description).toMatch(/^<br>🌀.{3990,3993}…$/);
});

test("MeteoAlarm's alerts carry its link and its notice", () => {
  expect(cap(infos(level('3; orange; Severe')))[0].credit).toMatchObject({
    link: 'https://meteoalarm.org/',
    notice: expect.stringContaining('delays'),
  });
});

test.each([
  ['entities', `<!DOCTYPE alert [<!ENTITY a "b">]>${infos({})}`],
  ['too deeply', infos({ note: `${'<a>'.repeat(40)}${'</a>'.repeat(40)}` })],
  ['too many elements', infos({ note: '<a/>'.repeat(50_000) })],
  ['cut off', infos({}).slice(0, -20)],
  ['not a CAP message', '<html></html>'],
  ['not a time', infos({ expires: 'tomorrow' })],
  ['no valid status', capXml('id', { status: undefined })],
])('a message is refused with "%s"', (words, xml) => {
  expect(() => cap(xml)).toThrow(words);
});

test('a hazard stops at `ends`, else at `expires`, unless that precedes its start', () => {
  const { entries } = nws(
    feature('a'),
    feature('b', { ends: null }),
    feature('c', { ends: null, onset: '2026-01-16T00:00:00-05:00' }),
  );
  expect(entries.map(({ alert }) => alert.until)).toEqual([START + 3 * HOUR, START + HOUR / 2, null]);
});

test('what is over, a test or not weather is hidden, and only what is damaged is a flaw', () => {
  const hidden = [{ urgency: 'Past' }, { messageType: 'Cancel' }, { status: 'Test' }, { category: 'Safety' }];
  expect(nws(...hidden.map((more) => feature('a', more)))).toEqual({ entries: [] });
  for (const damaged of [
    null,
    feature('b', { ends: 'soon' }),
    feature('b', { zones: ['../../x'] }),
    feature('b', { messageType: null }),
  ]) {
    expect(nws(damaged, feature('a'))).toMatchObject({ entries: [{ alert: { id: 'a' } }], flaw: expect.any(String) });
  }
});

test('a zone may be a collection, and keeps a hole at home however small', () => {
  const coordinates = [[squareAround(DENVER), squareAround(DENVER, 0.001)]];
  const geometry = { type: 'GeometryCollection', geometries: [{ type: 'MultiPolygon', coordinates }] };
  const ringsFrom = (home) => readNwsZone(Buffer.from(JSON.stringify({ geometry })), viewOf(home))[0].length;
  expect([ringsFrom(DENVER), ringsFrom(LYON)]).toEqual([2, 1]);
});

test('simplifying drops most vertices, and never moves home across an outline', () => {
  const radii = fc.array(fc.integer({ min: 900, max: 1100 }), { minLength: 300, maxLength: 300 });
  const at = (radius, turn) =>
    [Math.cos(2 * Math.PI * turn), Math.sin(2 * Math.PI * turn)].map((x) => Math.round(x * radius * 100) / 1e5);
  const check = (all, radius, turn) => {
    const ring = [...all, all[0]].map((each, n) => at(each, n / all.length));
    const [lon, lat] = at(radius + 0.5, turn / 997);
    const [simple] = fitted([checkedPolygon([ring])], viewOf({ lat, lon }, 1));
    const holdsHome = (coordinates) => booleanPointInPolygon([lon, lat], { type: 'Polygon', coordinates });
    expect(holdsHome(simple)).toBe(holdsHome([ring]));
    expect(simple[0].length).toBeLessThan(100);
  };
  fc.assert(fc.property(radii, fc.integer({ min: 900, max: 1100 }), fc.nat(996), check), { seed: 1 });
});

test("the sketch of the United States has all of the atlas's states, and no foreign land in its interior", async () => {
  const shapes = await readShapes();
  const own = (await readPlaces()).filter(({ code }) => /^(US-..|PR|VI|GU|MP|AS)$/.test(code ?? ''));
  const codes = new Map(own.flatMap(({ code, members }) => members.map((member) => [member, code.slice(-2)])));
  const outlying = (await readPlaces()).find(({ code }) => code === 'UM').members;
  const wrong = new Set();
  for (const [index, subdivision] of shapes.subdivisions.entries()) {
    if (outlying.includes(index) || nwsAreasOf([subdivision.box]).length === 0) continue;
    const code = codes.get(index);
    for (const line of arcsOf(subdivision).map((arc) => lineAlong(shapes, [arc]))) {
      for (let i = 0; i < line.length; i += 2) {
        const [lon, lat] = line.subarray(i, i + 2);
        const isRight = code
          ? nwsAreasOf([[lon, lat, lon, lat]]).includes(code)
          : !isSurelyInUnitedStates({ lat, lon });
        if (!isRight) wrong.add(`${subdivision.name} at ${lon.toFixed(1)},${lat.toFixed(1)}`);
      }
    }
  }
  expect(new Set(codes.values()).size).toBe(56);
  expect([...wrong]).toEqual([]);
});
