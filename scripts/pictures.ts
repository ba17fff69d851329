// npx tsx scripts/pictures.ts [--live] [--out FOLDER]: makes the pictures of the README and the manual
// with the real renderer and Chromium, and prints the caption that must go with them. --live takes real weather from Open-Meteo.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { systemClock } from '../src/base/clock.ts';
import { writeAtomically } from '../src/base/files.ts';
import { createLog } from '../src/base/log.ts';
import { packagePath } from '../src/base/package-files.ts';
import { parseSettings } from '../src/config/parse.ts';
import { enlarge } from '../src/images/enlarge.ts';
import { encodeForecastGif } from '../src/images/gif.ts';
import { encodePng } from '../src/images/png.ts';
import { precompute } from '../src/region/precompute.ts';
import type { Recipe } from '../src/region/recipe.ts';
import { blackFrame, type Frame } from '../src/render/frame.ts';
import { LAYER_NAMES, type LayerName } from '../src/render/layers.ts';
import { type LookSettings, lookOf } from '../src/render/look.ts';
import { createRenderer } from '../src/render/renderer.ts';
import type { Scene } from '../src/render/scene.ts';
import { fetchOnce } from '../src/weather/fetch-once.ts';
import { photographSetup } from './setup-pictures.ts';

const GAP = 24;
const WALL_GREY = 38;

const { values: options } = parseArgs({
  options: { live: { type: 'boolean' }, out: { type: 'string' } },
});
// Two maps of this many points fit in one minute of the free quota.
const provider = options.live ? { kind: 'open-meteo', maxPoints: 250, grids: false } : { kind: 'demo' };
const settings = await parseSettings(JSON.stringify({ provider }), 'the script', process.env);
const log = createLog((_, line) => console.error(line));

/** `demoTime` is a moment at which the simulated weather there has something to show. */
async function mapOf(area: Recipe, width: number, height: number, demoTime: string) {
  const time = options.live ? Date.now() : Date.parse(demoTime);
  const clock = options.live ? systemClock : { ...systemClock, now: () => time };
  const { region } = await precompute({ name: 'picture', width, height, ...area });
  const weather = await fetchOnce({ maps: [region], settings, shown: [] }, { clock, log });
  const scene = (layer: LayerName): Scene => ({ weather, layer, view: 'now', time });
  const frame = (layer: LayerName, look: LookSettings = {}) =>
    createRenderer(region, lookOf(look, region)).render(scene(layer));
  return { region, scene, frame, source: weather.forecast!.source };
}

const asLeds = (frames: Frame[], scale: number) => frames.map((frame) => enlarge(frame, { scale, round: true }));

/** Pictures of one size, hung in a grid on a dark wall. */
function wallOf(panels: Frame[], columns: number): Uint8Array {
  const { width, height } = panels[0]!;
  const wall = blackFrame(columns * (width + GAP) + GAP, Math.ceil(panels.length / columns) * (height + GAP) + GAP);
  wall.rgb.fill(WALL_GREY);
  for (const [i, { rgb }] of panels.entries()) {
    const corner = (GAP + Math.floor(i / columns) * (height + GAP)) * wall.width + GAP + (i % columns) * (width + GAP);
    for (let y = 0; y < height; y++) {
      wall.rgb.set(rgb.subarray(y * width * 3, (y + 1) * width * 3), (corner + y * wall.width) * 3);
    }
  }
  return encodePng(wall);
}

const save = (name: string, bytes: Uint8Array) =>
  writeAtomically(join(options.out ?? packagePath('docs/images'), name), bytes);

const town = await mapOf({ around: 'Edinburgh', radiusKm: 150 }, 64, 64, '2026-05-23T10:30Z');
const hero = (['precipitation', 'temperature', 'wind'] as const).map((layer) => town.frame(layer));
await save('hero.png', wallOf(asLeds(hero, 6), 3));

const france = await mapOf({ places: ['France'] }, 64, 64, '2026-12-21T12:00Z');
const layers = LAYER_NAMES.slice(0, 6).map((layer) => france.frame(layer));
await save('layers.png', wallOf(asLeds(layers, 6), 3));

const look = lookOf({ timeZone: 'Europe/Paris' });
const image = { scale: 5, round: true, frameTime: 250 };
await save('forecast.gif', await encodeForecastGif(france.region, look, france.scene('precipitation'), image));

await save('setup.png', wallOf(await photographSetup(), 4));

const { simulated, credit, link } = town.source;
console.log(simulated ? 'Caption: Simulated weather.' : `Caption: Real weather. ${credit} ${link}`);
