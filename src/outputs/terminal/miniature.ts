import { MINUTE } from '../../base/clock.ts';
import { litPixels, type Region } from '../../region/region.ts';
import type { Frame } from '../../render/frame.ts';
import { createRenderer } from '../../render/renderer.ts';
import { type Forecast, readField } from '../../weather/forecast.ts';
import { FIELDS } from '../../weather/quantities.ts';
import type { ShownMap, Size } from '../driver.ts';

/** The index, in a grid of `to`, of the pixel under the centre of a pixel in a grid of `from`. */
function pixelUnder(pixel: number, from: Size, to: Size): number {
  const x = Math.floor((((pixel % from.width) + 0.5) * to.width) / from.width);
  return Math.floor(((Math.floor(pixel / from.width) + 0.5) * to.height) / from.height) * to.width + x;
}

/** A pixel is lit if any that it stands for is, so no island is lost. `targets` maps old lit pixels to new ones. */
function shrinkRegion(region: Region, size: Size): { small: Region; targets: Uint32Array } {
  const length = size.width * size.height;
  const sampled = (values: Float64Array) =>
    Float64Array.from({ length }, (_, at) => values[pixelUnder(at, size, region)]!);
  const cells = litPixels(region).map((pixel) => pixelUnder(pixel, region, size));
  const lit = new Uint8Array(length);
  for (const cell of cells) lit[cell] = 1;
  const order = new Map(Array.from(litPixels({ lit }), (cell, n) => [cell, n]));
  const elevation = new Float32Array(length).fill(Number.NaN);
  const small = { ...region, ...size, lit, lat: sampled(region.lat), lon: sampled(region.lon), elevation };
  return { small, targets: cells.map((cell) => order.get(cell)!) };
}

/** For each new pixel, the old one whose value is farthest from the mean, so that the legend keeps its true range. */
function chooseSources(values: Float32Array, targets: Uint32Array, pixelCount: number): Int32Array {
  const known = values.filter((value) => !Number.isNaN(value));
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  const spread = (n: number) => (Number.isNaN(values[n]) ? -1 : Math.abs(values[n]! - mean));
  const sources = new Int32Array(pixelCount).fill(-1);
  targets.forEach((target, n) => {
    if (sources[target]! < 0 || spread(n) > spread(sources[target]!)) sources[target] = n;
  });
  return sources;
}

function shrinkForecast(forecast: Forecast, time: number, targets: Uint32Array, pixelCount: number): Forecast {
  const fields = { ...forecast.fields };
  for (const field of FIELDS) {
    const values = forecast.fields[field];
    if (!values) continue;
    const sources = chooseSources(readField(forecast, field, time), targets, pixelCount);
    const valueAt = (at: number) =>
      values[Math.floor(at / pixelCount) * forecast.pixelCount + sources[at % pixelCount]!]!;
    fields[field] = new Float32Array(forecast.times.length * pixelCount).map((_, at) => valueAt(at));
  }
  return { ...forecast, pixelCount, fields };
}

function smallRenderer({ region, look }: ShownMap, size: Size): (scene: ShownMap['scene']) => Frame {
  const { small, targets } = shrinkRegion(region, size);
  const renderer = createRenderer(small, look);
  let shrunk: { from: Forecast; minute: number; forecast: Forecast } | undefined;
  return (scene) => {
    const { weather, time } = scene;
    const from = weather.forecast;
    if (from?.gridId !== region.gridId) return renderer.render({ ...scene, weather: { ...weather, forecast: null } });
    const minute = Math.floor(time / MINUTE);
    if (shrunk?.from !== from || shrunk.minute !== minute) {
      shrunk = { from, minute, forecast: shrinkForecast(from, time, targets, litPixels(small).length) };
    }
    return renderer.render({ ...scene, weather: { ...weather, forecast: shrunk.forecast } });
  };
}

/** Draws a map afresh as a smaller panel would show it, because pixel text does not survive scaling. */
export function createMiniature(size: Size): (map: ShownMap) => Frame {
  let cached: { from: ShownMap; render: ReturnType<typeof smallRenderer> } | undefined;
  return (map) => {
    if (cached?.from.region !== map.region || cached.from.look !== map.look) {
      cached = { from: map, render: smallRenderer(map, size) };
    }
    return cached.render(map.scene);
  };
}
