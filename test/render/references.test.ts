import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LAYER_NAMES } from '../../src/render/layers.ts';
import { temporaryHome } from '../support/home.ts';
import { matchReference } from './support/reference.ts';
import { box, draw, island, NOON, SIZES, sceneOf, winterOf } from './support/scenes.ts';

const home = { lat: 46.4, lon: 7.6 };
const square = island(64, 64);
const squareWinter = winterOf(square);
const loop = { view: 'forecast', viewSince: NOON, time: NOON + 9000 };

const PICTURES = [
  ...LAYER_NAMES.map((layer) => [layer, square, { layer }]),
  ...SIZES.map((size) => [`size-${size}`, island(...size.split('x').map(Number))]),
  ['no-sea', box(64, 32), { layer: 'precipitation' }],
  ['home-clock-stale', island(128, 64), { state: 'stale' }, { home, clock: true, units: 'imperial' }],
  ['demo-loop-particles', square, { layer: 'wind', state: 'demo', ...loop }],
  ['cross-fade', island(64, 32), { layer: 'clouds', switched: { from: 'temperature', at: NOON - 200 } }],
  ['home-32x32', box(32, 32), { layer: 'gusts' }, { home }],
  ['colour-blind', island(64, 32), {}, { colourBlind: true }],
  ['monochrome', island(9, 34), { layer: 'precipitation' }, {}, { monochrome: true }],
  ['large', island(256, 128), { layer: 'pressure' }, { home, clock: true }],
];

test.each(PICTURES)('%s looks as it should', (name, region, scene = {}, look = {}, options = {}) => {
  const forecast = region === square ? squareWinter : winterOf(region);
  matchReference(name, draw(region, sceneOf(forecast, scene), look, options));
});

test('the loading screen looks as it should', () => {
  matchReference('loading', draw(island(32, 32), sceneOf(null, { time: 1400 })));
});

test('CI never makes a reference, and a mismatch leaves a picture of the difference', () => {
  const { dir, path } = temporaryHome();
  const [red, blue] = [Uint8Array.of(255, 0, 0), Uint8Array.of(0, 0, 255)].map((rgb) => ({ width: 1, height: 1, rgb }));
  expect(() => matchReference('dot', red, { dir, env: { UPDATE_REFERENCES: '1', CI: '1' } })).toThrow('missing');
  matchReference('dot', red, { dir, env: { UPDATE_REFERENCES: '1' } });
  expect(() => matchReference('dot', blue, { dir, env: {} })).toThrow('1 pixels differ');
  expect(existsSync(path('dot.diff.png'))).toBe(true);
});
