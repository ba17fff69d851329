import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../src/base/errors.ts';
import { openHome } from '../../src/config/home.ts';
import { settingsOutline } from '../../src/config/outline.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { temporaryHome } from '../support/home.ts';

const parse = (text, env = {}) => parseSettings(text, 'weathergrid.yaml', env);
const refusal = (text, env) =>
  parse(text, env).then(
    () => expect.unreachable('the settings were accepted'),
    (error) => `${error.message} ${error.remedy}`,
  );

const CLEAN = `region: zürich
layers: [wind, clouds]
refresh: "*/30 * * * *"
provider:
  kind: open-meteo
  apiKey: "0123e4"
display:
  legend: false
  brightness: 40
`;

test.each(['', '# nothing yet\n', 'display:\nprovider:\n'])('%j gives the defaults', async (text) => {
  expect(await parse(text)).toMatchObject({
    region: 'scotland',
    layers: ['temperature', 'precipitation', 'wind', 'clouds'],
    provider: { kind: 'open-meteo' },
    display: { brightness: { day: 70, night: 20 }, view: 'now' },
    web: { host: '127.0.0.1', port: 8080 },
  });
});

describe('a file as people save it gives the same settings as a clean one', () => {
  const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');
  test.each(
    Object.entries({
      'byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': utf16,
      'UTF-16, big-endian': Buffer.from(utf16).swap16(),
      'UTF-16 with no mark': utf16.subarray(2),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'UTF-8 with a stray Windows-1252 byte': Buffer.concat([Buffer.from(`\ufeff${CLEAN}# `), Buffer.of(0x92)]),
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      tabs: CLEAN.replaceAll('  ', '\t'),
      'no-break spaces': CLEAN.replace(/".*"| /g, (found) => (found === ' ' ? '\u00a0' : found)),
      'curly quotes': CLEAN.replace(/"(.*)"/g, '“$1”'),
      'no quotes': CLEAN.replaceAll('"', ''),
      capitals: CLEAN.replace('open-meteo', 'Open-Meteo').replace('wind', 'Wind'),
      'no for false': CLEAN.replace('false', 'no'),
      'a number as text': CLEAN.replace('40', '"40"'),
      'a Markdown fence': `\`\`\`yaml\n${CLEAN}\`\`\`\n`,
      'a percent sign': CLEAN.replace('40', '40%'),
      'a list without brackets': CLEAN.replace(/[[\]]/g, ''),
    }),
  )('%s', async (_, bytes) => {
    const home = temporaryHome();
    home.write('weathergrid.yaml', bytes);
    const { settings } = await openHome(home.path('weathergrid.yaml'), {});
    expect(settings).toEqual(await parse(CLEAN));
    expect(settings).toMatchObject({ region: 'zürich', provider: { apiKey: '0123e4' }, display: { brightness: 40 } });
  });
});

test.each([
  ['regoin: x', 'line 1: regoin is not a setting. Did you mean region?'],
  ['provider:\n  api_key: x', 'line 2: provider.api_key is not a setting. Did you mean apiKey?'],
  ['turnOffDelay: 5', 'It belongs under display.'],
  ['alerts: {url: "http://x"}', 'alerts.url is not a setting. The keys here are'],
  ['display: {units: {wind: beaufort}, warnings: {gusts: 72}}', 'gusts is 72: use a force of at most 12'],
  ['display:\n  brightness: 140', 'line 2: display.brightness is 140: use at most 100.'],
  ['display: {brightness: {day: bright}}', 'display.brightness.day is "bright": use a number.'],
  ['display: {brightness: {nite: 3}}', 'The keys here are day, night'],
  ['display: {timeZone: Mars}', 'display.timeZone is "Mars": use an IANA name'],
  ['display: {off: {from: "23:00"}}', 'display.off.to is missing'],
  [
    'layers: [wind, cloud]',
    'layers[1] is "cloud": use temperature, precipitation, wind, gusts, clouds, humidity, pressure, uv, air or auto. Did',
  ],
  ['outputs:\n  - kind: terminl', 'Did you mean terminal?'],
  ['display:\n  view: now\n\tlegend: true', 'line 3: it is indented with a tab'],
  ['region: a\nregion: b', 'line 2: a key is given a second time'],
  ['region: *a', 'Put the value in quotes'],
  ['display:\n  scales:\n    wind:\n      stops:\n        - #f00\n        - #00f', 'use a hex colour in quotes'],
  ['display: {off: 23:00-06:00}', 'use a section of keys, such as { from: ..., to: ... }.'],
  ['outputs: [terminal]', 'such as { kind: ... }.'],
  ['display: {brightness: [5]}', 'such as { at: ..., level: ... }.'],
  ['outputs: [{kind: wled, host: a, positions: [5]}]', 'such as { lat: ..., lon: ... }.'],
  ['size: 64x64', 'Give --size to weathergrid precompute'],
  ['display: {turnOffDelay: 5m}', 'use a number of seconds'],
  ['display: {colorBlind: true, colourBlind: false}', 'Did you mean colourBlind?'],
  ['display: {scales: {wind: {stops: [red, reddish]}}}', 'is "reddish": use a hex colour'],
  ['display: {off: {from: 13pm, to: 7am}}', 'is "13pm": use a 24-hour clock time'],
  ['just words', 'holds no settings'],
  ['version: 2\nnovelty: 1', 'weathergrid.yaml was written by a newer weathergrid'],
])('%j is refused with its key, value and remedy', async (text, message) => {
  expect(await refusal(text)).toContain(message);
});

test('units and switches are understood in their everyday spellings', async () => {
  expect(await parse('web: yes\ndisplay: {timeFormat: 12, units: {temperature: °F, wind: kph}}')).toMatchObject({
    web: { port: 8080 },
    display: { timeFormat: '12h', units: { temperature: 'F', wind: 'km/h' } },
  });
});

test.each([
  ['layers: [Rain, wind]', 'layers: [precipitation, wind]'],
  ['{layers: [AQI], air: {index: EU}}', '{layers: [air], air: {index: european}}'],
  ['display: {language: de-DE}', 'display: {language: de}'],
  ['display: {language: Español}', 'display: {language: es}'],
  ['display: {units: F}', 'display: {units: {temperature: F}}'],
  ['display: {units: kph}', 'display: {units: {wind: km/h}}'],
  ['display: {units: {rain: in}, colorBlind: yes}', 'display: {units: {precipitation: in}, colourBlind: true}'],
  ['display: {off: {from: 11pm, to: 6:30 A.M.}}', 'display: {off: {from: "23:00", to: "6:30"}}'],
  ['display: {off: {from: midnight, to: 12:15pm}}', 'display: {off: {from: "0:00", to: "12:15"}}'],
  [
    'display: {scales: {rain: {stops: [Dark Blue, red]}}}',
    'display: {scales: {precipitation: {stops: ["#00008b", "#ff0000"]}}}',
  ],
  [
    'display: {scales: {wind: {stops: [{value: 0, color: white}, {value: 5, color: "#00f"}]}}}',
    'display: {scales: {wind: {stops: [{value: 0, colour: "#ffffff"}, {value: 5, colour: "#00f"}]}}}',
  ],
])('%j has one plain meaning', async (typed, meant) => {
  expect(await parse(typed)).toEqual(await parse(meant));
});

test('every fault is listed at once', async () => {
  expect(await refusal('regoin: a\nweb: {port: 0}')).toMatch(/^(?=.*regoin)(?=.*web\.port is 0)/s);
});

test.each([
  'provider: {apiKey: [hunter2]}',
  'provider: {apiKey:hunter2}',
  'provider:\n  apiKey:hunter2',
  'provider:\n  apiKey: "hunter2',
  'provider:\n  apiKey: *hunter2',
  'mqtt: mqtt://me:hunter2@broker',
  'provider: http://host/?appid=hunter2',
])('the refusal of %j keeps the secret', async (text) => {
  expect(await refusal(text)).not.toContain('hunter2');
});

test('the environment overrides the file, and is named when it is wrong', async () => {
  const env = { WEATHERGRID_API_KEY: 'abc', WEATHERGRID_PORT: '9000', WEATHERGRID_TOKEN: '' };
  const settings = await parse('provider: {apiKey: old}\nweb: {port: 81}', env);
  expect([settings.provider.apiKey, settings.web.port, settings.web.token]).toEqual(['abc', 9000, undefined]);
  expect(await refusal('', { WEATHERGRID_PORT: 'http' })).toContain('WEATHERGRID_PORT: web.port is "http"');
});

test('a named settings file must exist', async () => {
  await expect(openHome(temporaryHome().path('gone.yaml'), {})).rejects.toThrow(/no settings file at .*gone\.yaml/);
});

test('any value at any key, and any text, is accepted or refused in plain words', async () => {
  const nested = fc
    .tuple(fc.constantFrom(...settingsOutline()), fc.jsonValue({ maxDepth: 2 }))
    .map(([{ path, kind }, value]) =>
      path.reduceRight((inner, key, depth) => ({ ...(depth === 1 && kind && { kind }), [key]: inner }), value),
    )
    .map((values) => JSON.stringify(values));
  const damaged = fc
    .tuple(fc.nat(CLEAN.length), fc.string({ maxLength: 4 }))
    .map(([at, junk]) => CLEAN.slice(0, at) + junk + CLEAN.slice(at + 1));
  const property = fc.asyncProperty(fc.oneof(nested, damaged, fc.string()), async (text) => {
    const outcome = await parse(text).catch((error) => error);
    expect(outcome instanceof UserError || outcome.version === 1, String(outcome)).toBe(true);
  });
  await fc.assert(property, { numRuns: 300 });
});
