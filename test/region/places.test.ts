import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPlaces } from '../../src/region/atlas/atlas.ts';
import { findPlace, searchPlaces } from '../../src/region/atlas/find-place.ts';
import { indexPlaces } from '../../src/region/atlas/place-index.ts';
import { outlineOf } from '../../src/region/atlas/place-outlines.ts';
import { frameOutlines } from '../../src/region/framing.ts';
import { precompute } from '../../src/region/precompute.ts';
import { MAP_DATA, refusal } from './files.ts';

const places = await readPlaces();
const index = indexPlaces(places);
const shapes = MAP_DATA.shapes;
const find = async (text, notes = []) => findPlace(index, text, notes);

test.each(
  Object.entries({
    Bavaria: ['bavaria', 'BAYERN', 'de-by', 'Bayern, Deutschland'],
    'United States': ['USA', 'U.S.A.', 'us', 'the United States of America', 'lower 48'],
    'United Kingdom': ['UK', 'GB', 'gbr'],
    "Côte d'Ivoire": ['cote d’ivoire', 'Ivory Coast'],
    'Baden-Württemberg': ['baden wurttemberg', 'Baden-Wuerttemberg'],
    Japan: ['日本', 'JPN'],
    Cyprus: ['CY', 'CYP'],
    'Trinidad and Tobago': ['Trinidad & Tobago'],
    'Saint Lucia': ['St. Lucia'],
    'Łódź Voivodeship': ['Lodz'],
    Brittany: ['Bretagne'],
    Wales: ['Cymru', 'GB-WLS'],
    Washington: ['Washington', 'WA, US', 'Washington state', 'State of Washington'],
    Galway: ['Co. Galway', 'County Galway'],
    Halton: ['Halton'],
    'New South Wales': ['NSW', 'AU-NSW'],
    'Georgia, US': ['georgia usa', 'Georgia (United States)', 'US-GA', 'Georgia State'],
    'Punjab, PK': ['Punjab, Pakistan'],
  }),
)('%s is found by its usual names', async (name, spellings) => {
  for (const spelling of spellings) expect((await find(spelling)).name).toBe(name);
});

test('a country wins over a state, with a note on how to get the state', async () => {
  const notes = [];
  expect((await find('Georgia', notes)).code).toBe('GE');
  expect(notes.join()).toContain('--place "Georgia, US"');
});

test('an ambiguous name is refused with its choices, and a slip with a suggestion', async () => {
  expect(await refusal(find('Punjab'))).toMatch(/"Punjab, IN".*"Punjab, PK"/s);
  expect(await refusal(find('Scottland'))).toContain('Did you mean "Scotland"');
  expect(await refusal(find('Bavaria, France'))).toContain('Did you mean "Bavaria"');
});

test('a suggestion is a likely slip, and a list of places is turned into options', async () => {
  expect(await refusal(find('Texsa'))).toContain('Did you mean "Texas"');
  for (const text of ['Alps', 'Munich', '90210']) expect(await refusal(find(text))).not.toContain('Did you mean');
  expect(await refusal(find('Spain and Portugal'))).toContain('--place "Spain" --place "Portugal"');
});

test.each(Object.entries({ 'New England': 6, 'Greater Manchester': 10, Merseyside: 5, Yorkshire: 15 }))(
  '%s is made of its %i parts',
  async (name, count) => expect((await find(name)).members).toHaveLength(count),
);

test('notes say which country a place is in, and how to fill a gap in it', async () => {
  const notesOf = async (...places) => (await precompute({ name: 'map', width: 32, height: 32, places })).notes.join();
  expect(await notesOf('Long Island')).toContain('Long Island (Bahamas)');
  expect(await notesOf('Brandenburg')).toContain('add --place "Berlin".');
  expect(await notesOf('Brandenburg', 'Berlin')).not.toContain('--place');
});

test('a search finds parts of names, with the whole name first', () => {
  const names = (text) => searchPlaces(index, text).map(({ name }) => name);
  expect(names('carolina')).toEqual(expect.arrayContaining(['North Carolina', 'South Carolina']));
  expect(names('niger').slice(0, 3)).toEqual(['Niger', 'Niger State', 'Nigeria']);
  expect(names('?')).toEqual([]);
});

test('any text is found or refused', async () => {
  const outcome = (text) =>
    find(text).then(
      ({ kind }) => kind,
      ({ name }) => name,
    );
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: 'grapheme' }), async (text) => {
      expect(await outcome(text)).toMatch(/^(country|group|subdivision|UserError)$/);
    }),
    { numRuns: 30 },
  );
});

async function frame(names, { keepFar = false, width = 64, height = 64 } = {}) {
  const outlines = await Promise.all(names.map(async (name) => outlineOf(shapes, await find(name))));
  const { grid, notes } = frameOutlines(outlines, { width, height }, keepFar);
  const shows = ([lon, lat]) =>
    grid
      .toPixels([Float64Array.of(lon, lat, lon + 1e-6, lat)])
      .some(([[x, y]]) => x >= 0 && x <= width && y >= 0 && y <= height);
  return { shows, notes: notes.join(' ') };
}

const CAYENNE = [-52.4, 4.8];

test.each([
  ['Scotland', [-1.2, 60.3], [-13.7, 57.6], /an island 3\d0 km to the west.*--keep-far/],
  ['France', [9.2, 41.5], CAYENNE, /French Guiana.*--keep-far/],
  ['USA', [-81, 25.3], [-150, 64], /Alaska, Hawaii/],
  ['Norway', [25, 70], [16, 78], /Svalbard/],
  ['New Zealand', [167.9, -47], [-176.5, -44], /Chatham/],
  ['Fiji', [-179.9, -16.8], [177.1, -12.5], /Rotuma/],
])('%s keeps its near islands, and says which far ones it leaves out', async (name, near, far, note) => {
  const { shows, notes } = await frame([name]);
  expect([shows(near), shows(far)]).toEqual([true, false]);
  expect(notes).toMatch(note);
  expect((await frame([name], { keepFar: true })).shows(far)).toBe(true);
});

test('two halves of a country stay together, and so do places that were both named', async () => {
  expect(
    [
      [101.7, 3.1],
      [116.1, 6],
    ].map((await frame(['Malaysia'])).shows),
  ).toEqual([true, true]);
  expect([[2.3, 48.9], CAYENNE].map((await frame(['France', 'French Guiana'])).shows)).toEqual([true, true]);
});

test('the other orientation is suggested only when it is much better', async () => {
  expect((await frame(['Chile'], { width: 64, height: 32 })).notes).toContain('--size 32x64');
  expect((await frame(['Chile'], { width: 32, height: 64 })).notes).not.toContain('--size');
  expect((await frame(['Bavaria'], { width: 64, height: 32 })).notes).not.toContain('--size');
});

test('a union is what its parts light, and has both titles', async () => {
  const litBy = async (...names) =>
    (await precompute({ name: 'map', width: 32, height: 16, bbox: [5, 45, 18, 50], places: names })).region;
  const austria = await litBy('AT');
  const switzerland = await litBy('CH');
  const both = await litBy('AT', 'CH');
  expect(both.lit).toEqual(austria.lit.map((isLit, pixel) => isLit | switzerland.lit[pixel]));
  expect(both.title).toBe('Austria + Switzerland');
});

test('a nation of atolls gets a pixel for each', async () => {
  const { region, notes } = await precompute({ name: 'map', width: 16, height: 32, places: ['Maldives'] });
  expect(region.lit.filter(Boolean).length).toBeGreaterThan(20);
  expect(notes.join()).toContain('smaller than a pixel');
});

test('a box alone is put into words', async () => {
  const { notes } = await precompute({ name: 'map', width: 8, height: 8, bbox: [54, -8, 61, -1] });
  expect(notes).toEqual(['The box runs from 54°E to 61°E, and from 8°S to 1°S.']);
});

const regionOf = async (place, width, height, more = {}) =>
  (await precompute({ name: 'map', width, height, places: [place], ...more })).region;

test.each([
  ['Great Britain', 'Wales', 'Northern Ireland'],
  ['British Isles', 'Ireland', 'Faroes'],
  ['Scandinavia', 'Denmark', 'Finland'],
  ['the Nordics', 'Iceland', 'Svalbard'],
  ['Benelux', 'Luxembourg', 'Bonaire'],
  ['Iberia', 'Andorra', 'Canary Islands'],
  ['EU', 'Malta', 'Switzerland'],
  ['Europe', 'Moscow', 'French Guiana'],
  ['Asia', 'Kamchatka Krai', 'Moscow'],
  ['Contiguous United States', 'Maine', 'Alaska'],
])('%s holds %s and not %s', async (...names) => {
  const [whole, inside, outside] = await Promise.all(names.map((name) => find(name)));
  const share = ({ members }) => members.filter((member) => whole.members.includes(member)).length / members.length;
  expect([share(inside), share(outside)]).toEqual([1, 0]);
});

test('the frame fits the land that is lit, and every country of a group', async () => {
  const litRows = ({ lit, width }) =>
    new Set([...lit.keys()].filter((i) => lit[i]).map((i) => Math.floor(i / width))).size;
  expect(litRows(await regionOf('Japan', 40, 24))).toBeGreaterThanOrEqual(21);
  expect(Math.min(...(await regionOf('Japan', 40, 24, { keepSmall: true })).lat)).toBeLessThan(27);
  const { lit, lon } = await regionOf('Nordics', 32, 32);
  expect(lon.some((degrees, pixel) => lit[pixel] && degrees < -15)).toBe(true);
});

test('a large lake is no land', async () => {
  const isLit = async (place, lon, lat) =>
    (await regionOf(place, 2, 1, { bbox: [lon - 1, lat - 0.01, lon + 3, lat + 0.01] })).lit;
  expect([...(await isLit('Michigan', -86.8, 43.5))]).toEqual([0, 1]);
});
