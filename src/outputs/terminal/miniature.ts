import { litPixels, type Region } from '../../region/region.ts';
import type { Frame } from '../../render/frame.ts';
import { createRenderer } from '../../render/renderer.ts';
import { FIELDS, type Forecast } from '../../weather/forecast.ts';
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

/** Each new pixel takes its value that is farthest from the mean, so the legend keeps the map's true range. */
function shrinkStep(values: Float32Array, targets: Uint32Array, into: Float32Array): void {
  const known = values.filter((value) => !Number.isNaN(value));
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  values.forEach((value, n) => {
    const held = into[targets[n]!]!;
    if (Number.isNaN(held) || Math.abs(value - mean) > Math.abs(held - mean)) into[targets[n]!] = value;
  });
}

function shrinkForecast(forecast: Forecast, targets: Uint32Array, pixelCount: number): Forecast {
  const fields = { ...forecast.fields };
  const stepOf = (values: Float32Array, step: number, count: number) =>
    values.subarray(step * count, (step + 1) * count);
  for (const field of FIELDS) {
    fields[field] = new Float32Array(forecast.times.length * pixelCount).fill(Number.NaN);
    for (const step of forecast.times.keys()) {
      shrinkStep(
        stepOf(forecast.fields[field], step, targets.length),
        targets,
        stepOf(fields[field], step, pixelCount),
      );
    }
  }
  return { ...forecast, pixelCount, fields };
}

function smallRenderer({ region, look }: ShownMap, size: Size): (scene: ShownMap['scene']) => Frame {
  const { small, targets } = shrinkRegion(region, size);
  const renderer = createRenderer(small, look);
  const shrunk = new WeakMap<Forecast, Forecast>();
  return (scene) => {
    const full = scene.weather.forecast?.gridId === region.gridId ? scene.weather.forecast : null;
    if (full && !shrunk.has(full)) shrunk.set(full, shrinkForecast(full, targets, litPixels(small).length));
    return renderer.render({ ...scene, weather: { ...scene.weather, forecast: full && shrunk.get(full)! } });
  };
}

/** Draws a map afresh as a smaller panel would show it, because pixel text does not survive scaling. */
export function createMiniature(size: Size): (map: ShownMap) => Frame {
  let made: { from: ShownMap; render: ReturnType<typeof smallRenderer> } | undefined;
  return (map) => {
    if (made?.from.region !== map.region || made.from.look !== map.look) {
      made = { from: map, render: smallRenderer(map, size) };
    }
    return made.render(map.scene);
  };
}
