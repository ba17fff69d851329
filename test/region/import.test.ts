import { readdirSync, statSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { homePaths } from '../../src/base/home-paths.ts';
import { openHome } from '../../src/config/home.ts';
import { importScript } from '../../src/import/import-script.ts';
import { parseScriptConfig } from '../../src/import/script-config.ts';
import { loadRegion } from '../../src/region/region-file.ts';
import { maskRows } from '../../src/region/region-format.ts';
import { temporaryHome } from '../support/home.ts';
import { refusal, shapefileOf } from './files.ts';

const CONFIG = `[weather-led-matrix]
api_key = 01234e56
cols = 64
rows = 32
color_count = 20

shape_file = shapes/map.shp
turn_off_delay = 60
lat_south = 0
lat_north = 4.0
lon_west = -0.5
lon_east = 1.5
min_temp = -5
max_temp = 25
`;

function oldHome(config = CONFIG) {
  const home = temporaryHome();
  home.write('old/config.txt', config);
  for (const [name, bytes] of Object.entries(shapefileOf())) home.write(`old/shapes/${name}`, bytes);
  return {
    ...home,
    import: () => importScript(home.path('old/config.txt'), homePaths(home.path('weathergrid.yaml'))),
    settings: async () => (await openHome(home.path('weathergrid.yaml'), {})).settings,
  };
}

test('import writes private settings that the schema accepts, and the region', async () => {
  const home = oldHome();
  const { code, stdout, stderr } = await home.run('import', 'old/config.txt');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/OpenWeather.*of the quota/);
  expect(stdout).not.toContain('01234e56');
  expect(statSync(home.path('weathergrid.yaml')).mode & 0o777).toBe(0o600);
  expect(await home.settings()).toMatchObject({
    region: 'map',
    provider: { kind: 'openweather', apiKey: '01234e56' },
    display: { turnOffDelay: 60, scales: { temperature: { range: [-5, 25], steps: 20 }, wind: { range: 'auto' } } },
    outputs: [{ kind: 'hub75', mapping: 'adafruit-hat-pwm', rows: 32, cols: 64, rotate: 270, hardwarePulsing: false }],
    button: { gpio: 19 },
  });
  const mask = maskRows(await loadRegion('map', home.dir));
  expect([mask.length, mask[0], mask[63]]).toEqual([64, '.'.repeat(32), '.'.repeat(8) + '#'.repeat(24)]);
});

test.each(
  Object.entries({
    'UTF-16 and CRLF': iconv.encode(CONFIG.replaceAll('\n', '\r\n'), 'utf-16'),
    'a byte-order mark': `\ufeff${CONFIG}`,
    'colons and capitals': CONFIG.replace(/^(\w+) =/gm, (_, key) => `${key.toUpperCase()}:`),
    'indents and comments': `# Mine\n${CONFIG.replace(/^(.+)$/gm, '\t$1  ; note')}`,
    quotes: CONFIG.replace(/= (.*)/g, '= "$1"'),
    'decimal commas': CONFIG.replace(/(\d)\.(\d)/g, '$1,$2'),
    defaults: `[DEFAULT]\nrows = 32\ncols = 16\n${CONFIG.replace('rows = 32', '')}`,
    "the Pi's own path": CONFIG.replace('shapes/', '/home/nobody/weather/shapes/'),
    backslashes: CONFIG.replace('shapes/', '.\\shapes\\'),
  }),
)('a config.txt with %s gives the same result', async (_, config) => {
  const plain = oldHome();
  const other = oldHome(config);
  expect((await other.import()).region).toEqual((await plain.import()).region);
  expect(other.read('weathergrid.yaml')).toEqual(plain.read('weathergrid.yaml'));
});

test('placeholders count as unset, and many colours as a smooth scale', async () => {
  const home = oldHome(CONFIG.replace(/(api_key|m.._temp) = .*/g, '$1 = <Yours>').replace('= 20', '= 200'));
  await home.import();
  const { provider, display } = await home.settings();
  expect([provider.kind, display.scales.temperature]).toEqual(['open-meteo', { range: 'auto' }]);
});

test('nothing is overwritten', async () => {
  const home = oldHome();
  home.write('regions/map.json', 'mine');
  await home.import();
  expect([(await home.settings()).region, `${home.read('regions/map.json')}`]).toEqual(['map-2', 'mine']);
  home.write('weathergrid.yaml', '# mine');
  expect(await refusal(home.import())).toMatch(/already exists/);
  expect([`${home.read('weathergrid.yaml')}`, readdirSync(home.path('regions')).length]).toEqual(['# mine', 2]);
});

test.each([
  ['weather-led-matrix', 'other', /no \[weather-led-matrix\] section/],
  ['lat_north = 4.0', '', /no value for lat_north/],
  ['cols = 64', 'cols = wide', /cols is "wide"/],
  ['cols = 64', 'cols = 64\ncols = 32', /cols more than once/],
  ['rows = 32', 'rows = 33', /rows.*even/],
  ['max_temp = 25', 'max_temp = -9', /not below max_temp/],
  ['map.shp', 'gone.shp', /shape_file shapes\/gone\.shp/],
  ['lat_south = 0', 'lat_south = 9', /south and north swapped/],
])('changing %j to %j is refused, and nothing is written', async (from, to, cause) => {
  const home = oldHome(CONFIG.replace(from, to));
  expect(await refusal(home.import())).toMatch(cause);
  expect(readdirSync(home.dir)).toEqual(['old']);
});

test('a value comes through as it was written', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^\w[\w#;=:\\/[\]{},.-]*$/), (apiKey) => {
      expect(parseScriptConfig(CONFIG.replace('01234e56', apiKey), 'config.txt').apiKey).toBe(apiKey);
    }),
  );
});
