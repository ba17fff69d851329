import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import { systemClock } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { writeAtomically } from '../../base/files.ts';
import { nearMatches } from '../../base/suggest.ts';
import { loadShownRegion } from '../../config/shown-region.ts';
import { LAYER_CHOICES, type LayerChoice, layerChooser, layersOf } from '../../controls/display/auto-layer.ts';
import { checkScale, type ImageOptions, LEAST_ROUND_SCALE } from '../../images/enlarge.ts';
import { geoJsonOf } from '../../images/geojson.ts';
import { HOME_IS_OFF_MAP, homePixel } from '../../region/home-pixel.ts';
import type { Region } from '../../region/region.ts';
import { LAYERS } from '../../render/layers.ts';
import { type Look, lookOf } from '../../render/look.ts';
import { createRenderer } from '../../render/renderer.ts';
import type { Scene } from '../../render/scene.ts';
import { valuesAt } from '../../render/values.ts';
import { covers, creditsOf, type Forecast, fineRainAt } from '../../weather/model/forecast.ts';
import { factsOf } from '../../weather/model/quantities.ts';
import { commandContext } from '../context.ts';
import { withProgress } from '../progress.ts';
import { parseIsoTime } from '../typed-times.ts';
import { everyOption, weatherForCommand } from '../weather-for-command.ts';

interface Options {
  out: string;
  layer?: string;
  time?: string;
  scale?: string;
  round?: boolean;
  every?: string;
}

interface Job {
  region: Region;
  look: Look;
  scene: Scene;
  image: ImageOptions;
  onFrame(done: number, total: number): void;
}

const valuesOf = ({ region, scene }: Job) => valuesAt(region, scene.weather.forecast, scene.time);

const ENCODERS: Record<string, (job: Job) => Promise<Uint8Array | string>> = {
  '.png': async ({ region, look, scene, image }) =>
    (await import('../../images/png.ts')).encodePng(createRenderer(region, look).render(scene), image),
  '.gif': async ({ region, look, scene, image, onFrame }) =>
    (await import('../../images/gif.ts')).encodeForecastGif(region, look, scene, { ...image, onFrame }),
  '.json': async (job) => `${JSON.stringify(valuesOf(job))}\n`,
  '.geojson': async (job) => `${JSON.stringify(geoJsonOf(valuesOf(job)))}\n`,
};

/** By default an image's longer side is about this many pixels. */
const USUAL_SIDE = 512;

function encoderFor(file: string) {
  const encoder = ENCODERS[extname(file).toLowerCase()];
  if (encoder) return encoder;
  throw new UserError(`Cannot tell what to write to ${file}.`, 'End the name in .png, .gif, .json or .geojson.');
}

function layerNamed(typed: string): LayerChoice {
  const layer = LAYER_CHOICES.find((name) => name === typed.trim().toLowerCase());
  if (layer) return layer;
  const [near] = nearMatches(typed, LAYER_CHOICES);
  throw new UserError(
    `There is no layer "${typed}".`,
    near ? `Did you mean ${near}?` : `Choose from: ${LAYER_CHOICES.join(', ')}.`,
  );
}

function imageOptions(region: Region, { scale: typed, round }: Options): ImageOptions {
  const least = round ? LEAST_ROUND_SCALE : 1;
  const scale = typed ? Number(typed) : Math.max(Math.round(USUAL_SIDE / Math.max(region.width, region.height)), least);
  checkScale(region, scale, typed);
  if (scale >= least) return { scale, round };
  throw new UserError(`LEDs cannot look round at a scale of ${scale}.`, `Use --scale ${least} or more.`);
}

function checkCovered(forecast: Forecast | null, time: number): void {
  if (!forecast || covers(forecast, time) || fineRainAt(forecast, 'precipitation', time)) return;
  const iso = (at: number) => new Date(at).toISOString().replace(/(:00)?\.\d+/, '');
  throw new UserError(
    `There is no weather for ${iso(time)}.`,
    `Choose a --time from ${iso(forecast.validFrom)} to ${iso(forecast.validUntil)}.`,
  );
}

async function render(options: Options, command: Command): Promise<void> {
  // Whatever can be refused is checked before any of the quota is spent.
  const encode = encoderFor(options.out);
  const asked = options.time === undefined ? undefined : parseIsoTime(options.time);
  const { home, log } = await commandContext(command);
  const { settings } = home;
  const choice = layerNamed(options.layer ?? settings.layers[0]!);
  if (!settings.layers.includes(choice) && layersOf([choice]).some((layer) => factsOf(LAYERS[layer].field).onRequest)) {
    throw new UserError(
      `The ${choice} layer costs extra calls, so it is not fetched.`,
      `Add ${choice} to layers in the settings.`,
    );
  }
  const region = await loadShownRegion(home, log);
  const image = imageOptions(region, options);
  const look = lookOf(settings.display, region);
  if (look.home && !homePixel(region, look.home)) log.warn(HOME_IS_OFF_MAP);

  const ending = extname(options.out).toLowerCase();
  const showsRain = layersOf([choice]).includes('precipitation') || ending.endsWith('json');
  const radar = ending === '.gif' ? 'loop' : 'still';
  const weather = await weatherForCommand(home, region, log, {
    layers: layersOf([...settings.layers, choice]),
    every: options.every,
    time: asked,
    radar: showsRain ? radar : undefined,
  });
  const time = asked ?? systemClock.now();
  checkCovered(weather.forecast, time);
  const layer = choice === 'auto' ? layerChooser(region, look)(weather.forecast, time) : choice;
  const scene: Scene = { weather, layer, view: 'now', time };
  await withProgress(async ({ show }) => {
    show(`Making ${basename(options.out)}`);
    const onFrame = (done: number, total: number) => show('Drawing frames', done, total);
    await writeAtomically(options.out, await encode({ region, look, image, scene, onFrame }));
  });
  const credits = creditsOf(weather.forecast!.source).map(({ credit }) => credit);
  log.info(`Wrote ${options.out}. ${credits.join('; ')}`);
}

export default function define(command: Command): void {
  command
    .requiredOption('-o, --out <file>', 'a .png of the map, a .gif of the forecast, or values as .json or .geojson')
    .option('--layer <name>', `${LAYER_CHOICES.join(', ')} (default: the first in the settings)`)
    .option('--time <iso>', 'the time to show, such as 2026-06-21T15:00Z (default: now)')
    .option('--scale <n>', `image pixels for each LED (default: an image of about ${USUAL_SIDE} pixels)`)
    .option('--round', 'draw round LEDs')
    .addOption(everyOption())
    .action(render);
}
