import { lookOf } from '../../../src/render/look.ts';
import { text } from '../../../src/render/overlay/figure.ts';
import { SMALL } from '../../../src/render/overlay/font.ts';
import { createRenderer } from '../../../src/render/renderer.ts';
import { forecastOf, fullMask, regionOf } from '../../support/maps.ts';

export const NOON = Date.parse('2026-01-15T12:00:00Z');
export const SIZES = ['9x34', '13x9', '16x9', '16x16', '53x11', '32x32', '32x64', '64x32', '64x64', '128x64'];

export const box = (width, height) => regionOf(fullMask(width, height));

/** A ragged island with sea in every corner. */
export function island(width, height) {
  const isLand = (x, y) => {
    const east = ((x + 0.5) / width) * 2 - 1;
    const south = ((y + 0.5) / height) * 2 - 1;
    const angle = Math.atan2(south, east);
    return Math.hypot(east, south) < 0.68 + 0.12 * Math.sin(3 * angle) + 0.07 * Math.cos(7 * angle);
  };
  return regionOf(fullMask(width, height).map((row, y) => row.replace(/#/g, (_, x) => (isLand(x, y) ? '#' : '.'))));
}

/** A period is stored under the step at which it ends. */
export const overTheHour = (valueAt) => (at) => valueAt({ ...at, step: at.step - 1 });

/** A winter's day with frost, rain, snow and a turning wind. */
export function winterOf(region) {
  const wave = ({ lat, lon, step }, shift = 0) =>
    Math.sin(lon * 1.3 - step * 0.25 + shift) * Math.cos(lat * 1.7 + shift);
  const temperature = (at) => 3 - (at.lat - 46.5) * 7 + 3 * wave(at) + at.step * 0.15;
  const precipitation = (at) => Math.max(wave(at, 2) + 0.2, 0) ** 3 * 9;
  return forecastOf(region, {
    temperature,
    precipitation: overTheHour(precipitation),
    snow: overTheHour((at) => (temperature(at) < 0 ? precipitation(at) : 0)),
    windSpeed: (at) => 8 + 7 * wave(at, 1),
    windGust: overTheHour((at) => 13 + 11 * wave(at, 1)),
    uvIndex: (at) => 4 + 4 * wave(at, 2),
    airQuality: (at) => 170 + 165 * wave(at, 2),
    windEast: ({ lat }) => Math.cos(lat),
    windNorth: ({ lon }) => Math.sin(lon),
    cloudCover: (at) => 50 + 50 * wave(at, 2),
    humidity: (at) => 70 + 28 * wave(at, 3),
    pressure: (at) => 1005 + 12 * wave(at, 4),
  });
}

export function sceneOf(forecast, { state = forecast ? 'fresh' : 'waiting', problem = null, ...rest } = {}) {
  const weather = { state, forecast, problem: problem && { kind: problem, message: 'It failed.' } };
  return { weather, layer: 'temperature', view: 'now', time: NOON, ...rest };
}

export const rendererOf = (region, look = {}, options = {}) =>
  createRenderer(region, lookOf({ timeZone: 'UTC', ...look }), options);

export const draw = (region, scene, look, options) => rendererOf(region, look, options).render(scene);

export function coloursOf({ rgb }) {
  const colours = [];
  for (let at = 0; at < rgb.length; at += 3) colours.push((rgb[at] << 16) | (rgb[at + 1] << 8) | rgb[at + 2]);
  return colours;
}

/** A frame as text, which is much quicker to compare than its bytes. */
export const textOf = ({ rgb }) => Buffer.from(rgb).toString('hex');

/** The colours of a row of values, drawn without a legend. */
export function strip(layer, fields, look = {}, options = {}) {
  const region = box(Object.values(fields)[0].length, 1);
  const byColumn = Object.entries(fields).map(([field, values]) => [field, ({ x }) => values[x]]);
  const scene = sceneOf(forecastOf(region, Object.fromEntries(byColumn)), { layer });
  return coloursOf(draw(region, scene, { legend: false, ...look }, options));
}

/** A frame as rows of letters: `.` where it equals `ground`, a space for black, and `#` for anything else. */
export function letters(frame, ground = { rgb: new Uint8Array(frame.rgb.length) }) {
  const under = coloursOf(ground);
  const cells = coloursOf(frame).map((colour, i) => (colour === under[i] ? '.' : colour === 0 ? ' ' : '#'));
  return Array.from({ length: frame.height }, (_, y) => cells.slice(y * frame.width, (y + 1) * frame.width).join(''));
}

/** Whether the dots of `words` are lit somewhere in rows of letters, and no others among them. */
export function says(rows, words, font = SMALL) {
  const figure = text(words, 1, font);
  const wanted = Array.from({ length: figure.height }, () => Array(figure.width).fill('.'));
  figure.draw((x, y) => wanted[y].splice(x, 1, '#'), 0, 0);
  const lines = wanted.map((dots) => dots.join(''));
  const lit = rows.map((row) => row.replaceAll(' ', '.'));
  return lit.some((row, y) => {
    for (let x = row.indexOf(lines[0]); x >= 0; x = row.indexOf(lines[0], x + 1)) {
      if (lines.every((line, i) => lit[y + i]?.startsWith(line, x))) return true;
    }
    return false;
  });
}
