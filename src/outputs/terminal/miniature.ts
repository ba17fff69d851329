import { MINUTE } from '../../base/clock.ts';
import type { Landmarks } from '../../region/landmarks/landmarks.ts';
import { countLit, litPixels, type Region, unlitPixels } from '../../region/region.ts';
import type { Frame } from '../../render/frame.ts';
import { createRenderer } from '../../render/renderer.ts';
import { type CoveredRain, type Forecast, readField, withFineRain } from '../../weather/model/forecast.ts';
import { FIELDS, type Field } from '../../weather/model/quantities.ts';
import { floatsOf } from '../../weather/model/series.ts';
import type { ShownMap, Size } from '../driver.ts';

/** The index, in a grid of `to`, of the pixel under the centre of a pixel in a grid of `from`. */
function pixelUnder(pixel: number, from: Size, to: Size): number {
  const x = Math.floor((((pixel % from.width) + 0.5) * to.width) / from.width);
  return Math.floor(((Math.floor(pixel / from.width) + 0.5) * to.height) / from.height) * to.width + x;
}

const numbered = (pixels: Uint32Array) => new Map(Array.from(pixels, (pixel, n) => [pixel, n]));

function shrinkLandmarks({ surface, towns }: Landmarks, from: Size, to: Size): Landmarks {
  const cells = surface.join('');
  const rowAt = (y: number) =>
    Array.from({ length: to.width }, (_, x) => cells[pixelUnder(y * to.width + x, to, from)]);
  return {
    surface: Array.from({ length: to.height }, (_, y) => rowAt(y).join('')),
    towns: towns.map((town) => ({ ...town, pixel: pixelUnder(town.pixel, from, to) })),
  };
}

interface ShrunkRegion {
  small: Region;
  /** The new lit pixel for each old one. */
  targets: Uint32Array;
  /** The old unlit pixel for each new one. */
  unlitSources: Int32Array;
}

/** A pixel is lit if any that it stands for is, so no island is lost. */
function shrinkRegion(region: Region, size: Size): ShrunkRegion {
  const length = size.width * size.height;
  const sampled = (values: Float64Array) =>
    Float64Array.from({ length }, (_, at) => values[pixelUnder(at, size, region)]!);
  const cells = litPixels(region).map((pixel) => pixelUnder(pixel, region, size));
  const lit = new Uint8Array(length);
  for (const cell of cells) lit[cell] = 1;
  const litOrder = numbered(litPixels({ lit }));
  const unlitOrder = numbered(unlitPixels(region));
  const elevation = new Float32Array(length).fill(Number.NaN);
  const landmarks = region.landmarks && shrinkLandmarks(region.landmarks, region, size);
  return {
    small: { ...region, ...size, lit, lat: sampled(region.lat), lon: sampled(region.lon), elevation, landmarks },
    targets: cells.map((cell) => litOrder.get(cell)!),
    unlitSources: Int32Array.from(unlitPixels({ lit }), (cell) => unlitOrder.get(pixelUnder(cell, size, region))!),
  };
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

/** The values at `sources`, from each of `steps` rows. */
function pick(values: Float32Array, sources: Int32Array, steps: number): Float32Array {
  const rowLength = values.length / steps;
  const valueAt = (at: number) => values[Math.floor(at / sources.length) * rowLength + sources[at % sources.length]!]!;
  return new Float32Array(steps * sources.length).map((_, at) => valueAt(at));
}

const pickShares = (shares: Uint8Array | undefined, sources: Int32Array) =>
  shares && Uint8Array.from(sources, (source) => shares[source]!);

function pickRain({ precipitation, snow, coverage }: CoveredRain, sources: Int32Array, steps: number): CoveredRain {
  return {
    precipitation: pick(precipitation, sources, steps),
    snow: pick(snow, sources, steps),
    coverage: pickShares(coverage, sources),
  };
}

function shrinkForecast(forecast: Forecast, time: number, { small, targets, unlitSources }: ShrunkRegion): Forecast {
  const { times, fineRain } = forecast;
  const pixelCount = countLit(small);
  const sourcesOf = (field: Field) => chooseSources(readField(forecast, field, time), targets, pixelCount);
  const fields = { ...forecast.fields };
  for (const field of FIELDS) {
    const values = forecast.fields[field];
    if (values) fields[field] = pick(floatsOf(values), sourcesOf(field), times.length);
  }
  const outside = forecast.outside && pickRain(forecast.outside, unlitSources, times.length);
  const hourly = { ...forecast, pixelCount, fields, outside, fineRain: undefined };
  if (!fineRain) return hourly;
  const rainSources = sourcesOf('precipitation');
  const steps = fineRain.steps.map((step) => ({
    time: step.time,
    ...pickRain(step, rainSources, 1),
    wetAround: pickShares(step.wetAround, rainSources),
    outside: step.outside && pickRain(step.outside, unlitSources, 1),
  }));
  return withFineRain(hourly, { ...fineRain, steps });
}

function smallRenderer({ region, look }: ShownMap, size: Size): (scene: ShownMap['scene']) => Frame {
  const shrunkRegion = shrinkRegion(region, size);
  const renderer = createRenderer(shrunkRegion.small, look);
  let shrunk: { from: Forecast; minute: number; forecast: Forecast } | undefined;
  return (scene) => {
    const { weather, time } = scene;
    const from = weather.forecast;
    if (from?.gridId !== region.gridId) return renderer.render({ ...scene, weather: { ...weather, forecast: null } });
    const minute = Math.floor(time / MINUTE);
    if (shrunk?.from !== from || shrunk.minute !== minute) {
      shrunk = { from, minute, forecast: shrinkForecast(from, time, shrunkRegion) };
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
