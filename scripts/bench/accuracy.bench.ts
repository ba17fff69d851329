// Error against API calls on real model output: the nearest sample, our method, and model grids. Scenes: see docs/accuracy.md.
import { HOUR, systemClock } from '../../src/base/clock.ts';
import { createLog } from '../../src/base/log.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { fetchOnce } from '../../src/weather/fetch-once.ts';
import { PlaceIndex } from '../../src/weather/maths/place-index.ts';
import { placesOf } from '../../src/weather/maths/sphere.ts';
import type { Forecast } from '../../src/weather/model/forecast.ts';
import { emptySamples } from '../../src/weather/model/samples.ts';
import { valueIn } from '../../src/weather/model/series.ts';
import { fakeBucket } from '../../test/support/bucket.ts';
import { fakeWeather, weatherAt } from '../../test/support/weather-server.ts';
import type { Result } from './measure.ts';
import { measureSequence } from './radar-accuracy.ts';
import { interpolate, measureScenes, type Panel, panelOf, parseScene, type Scene, strideOf, UNITS } from './scenes.ts';

const CALLS = [50, 100, 200, 400];
/** Our estimates are stored to two decimals. */
const ROUNDING = 0.005;
/** A grid must have every quantity. These stand in for those that a scene lacks, and are not scored. */
const LACKING = weatherAt(0, 0, 0);

function sample({ region, steps, truths }: Panel, calls: number, round: number) {
  const points = choosePoints(region, calls, { round });
  const pixels = points.map(({ lat, lon }) => region.lat.findIndex((at, i) => at === lat && region.lon[i] === lon));
  const samples = emptySamples(
    points,
    Array.from({ length: steps }, (_, step) => step * HOUR),
  );
  for (const [quantity, truth] of truths) {
    samples.values[quantity] = samples.values[quantity].map(
      (_, at) => truth[Math.floor(at / points.length) * region.lat.length + pixels[at % points.length]!]!,
    );
  }
  return samples;
}

/** The root mean square error over all pixels and steps; NaN if any is left unknown. */
function errorOf(truth: Float32Array, estimate: (at: number) => number): number {
  const errors = truth.map((value, at) => estimate(at) - value);
  return Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
}

/** For each quantity, the errors of the nearest sample, of one refresh, and of four refreshes of one model run. */
function errorsAt(panel: Panel, calls: number): number[][] {
  const { region, truths } = panel;
  const samples = sample(panel, calls, 0);
  const earlier = [3, 2, 1].map((round) => sample(panel, calls, round));
  const once = fillFields(region, samples);
  const reusing = fillFields(region, samples, earlier);
  const index = new PlaceIndex(placesOf(samples.points));
  const nearest = Array.from(region.lat, (lat, i) => index.nearest(placesOf([{ lat, lon: region.lon[i]! }]), 0, 1)[0]!);
  return truths.map(([quantity, truth]) => [
    errorOf(
      truth,
      (at) =>
        samples.values[quantity][
          Math.floor(at / nearest.length) * samples.points.length + nearest[at % nearest.length]!
        ]!,
    ),
    errorOf(truth, (at) => once[quantity][at]!),
    errorOf(truth, (at) => reusing[quantity][at]!),
  ]);
}

/** What `fetchOnce` makes of the scene's first hour, served as the model grid that the product chooses for it. */
async function fromGrid(scene: Scene, { region }: Panel): Promise<Forecast> {
  const { west, south, dlon, dlat, nx, ny } = scene;
  const inScene = (lat: number, lon: number) => {
    const known = Object.entries(scene.fields).map(([name, grids]) => [name, interpolate(scene, grids[0]!, lat, lon)]);
    return { ...LACKING, ...Object.fromEntries(known) };
  };
  const box = [west - 1, south - 1, west + nx * dlon + 1, south + ny * dlat + 1];
  const bucket = fakeBucket({ box, weatherAt: inScene, repeatsAfter: 1 });
  const points = fakeWeather({ limited: false, weatherAt: inScene });
  const maps = [{ ...region, elevation: region.elevation.map(() => Number.NaN) }];
  const settings = await parseSettings('provider: { maxPoints: 24 }', 'the benchmark', {});
  const connect = async () => ({ ...(await points.connect()), ...bucket.client });
  const { forecast } = await fetchOnce(
    { maps, settings, shown: [] },
    { connect, clock: systemClock, log: createLog(() => {}) },
  );
  return forecast!;
}

/** An LED of a grid shows the mean over its area, so here that is the truth, for the points as well. */
async function compareWithGrid(scene: Scene, panel: Panel): Promise<Result[]> {
  const { region } = panel;
  const firstHour = { ...panel, steps: 1 };
  const forecast = await fromGrid(scene, panel);
  const model = forecast.source.others?.[0]?.credit.split(' by ')[0];
  const estimated = fillFields(region, sample(firstHour, CALLS.at(-1)!, 0));
  const stride = strideOf(scene);
  const offsets = [-3, -1, 1, 3].map((eighths) => (eighths * stride) / 8);
  return panel.truths.map(([quantity]) => {
    const truth = Float32Array.from(region.lat, (lat, pixel) => {
      const at = (x: number, y: number) =>
        interpolate(scene, scene.fields[quantity]![0]!, lat + y * scene.dlat, region.lon[pixel]! + x * scene.dlon);
      return (
        offsets.flatMap((x) => offsets.map((y) => at(x, y))).reduce((sum, value) => sum + value) / offsets.length ** 2
      );
    });
    const [points = 0, grid = 0] = [estimated, forecast.fields].map((fields) =>
      errorOf(truth, (at) => valueIn(fields[quantity], at)),
    );
    return {
      measure: `${region.name}, ${quantity}: RMSE in ${UNITS[quantity]} against each LED's mean, first hour`,
      result: `${CALLS.at(-1)} points ${points.toFixed(2)}; grid of ${model} ${grid.toFixed(2)}`,
      target: 'below points',
      met: model !== undefined && grid <= points + ROUNDING,
    };
  });
}

async function measureScene(name: string, json: unknown): Promise<Result[]> {
  const scene = parseScene(json);
  const panel = panelOf(name, scene);
  const errors: number[][][] = [];
  for (const calls of CALLS) errors.push(errorsAt(panel, calls));
  const { width, height } = panel.region;
  const ofPoints = panel.truths.map(([quantity], i) => {
    const line = (method: number) => errors.map((atCalls) => atCalls[i]![method]!.toFixed(2)).join(' / ');
    return {
      measure: `${name} ${width}x${height}, ${quantity}: RMSE in ${UNITS[quantity]} at ${CALLS.join(' / ')} calls`,
      result: `nearest ${line(0)}; ours ${line(1)}; with three earlier refreshes of the same run ${line(2)}`,
      target: 'below nearest',
      met: errors.every((atCalls) => atCalls[i]![1]! <= atCalls[i]![0]! + ROUNDING),
    };
  });
  return [...ofPoints, ...(await compareWithGrid(scene, panel))];
}

export default function measure({ scenes }: { scenes?: string }): Promise<Result[]> {
  return measureScenes('Error against API calls', scenes, (name, json) => {
    if (json.frames) return measureSequence(name, json);
    return json.fields ? measureScene(name, json) : undefined;
  });
}
