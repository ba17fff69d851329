import { SECOND } from '../../base/clock.ts';
import { clamp, lerp } from '../../base/numbers.ts';
import { RADIANS, type Region } from '../../region/region.ts';
import { covers, type Forecast } from '../../weather/model/forecast.ts';
import { valueIn } from '../../weather/model/series.ts';
import { BLACK, luma, mix, WHITE } from '../colour/colour.ts';
import type { Canvas } from '../overlay/figure.ts';
import type { Scene } from '../scene.ts';
import { momentOf } from './moment.ts';

/** Draws the particles of a scene over the map. */
export type Particles = (canvas: Canvas, scene: Scene) => void;

/** Milliseconds from a particle's birth until it has faded and is born again elsewhere. */
const LIFE = 2400;
const LONGEST_PATH = 48;
/** In m/s. In less wind, nothing drifts. */
export const CALM = 0.3;

/** A number from 0 up to 1 that depends only on the two given. The constants are MurmurHash3's. */
function hash(a: number, b: number): number {
  let bits = Math.imul(a + 1, 0xcc9e2d51) ^ Math.imul(b + 1, 0x1b873593);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/**
 * How far right and down the panel a step east and a step north lead, near a pixel and up to a common factor.
 * North need not be up, nor pixels square.
 */
export function compassAt({ width, height, lat, lon }: Region, pixel: number) {
  if (width < 2 || height < 2) return { east: { x: 1, y: 0 }, north: { x: 0, y: -1 } };
  const narrowing = Math.cos(lat[pixel]! * RADIANS);
  const onGround = (from: number, offset: number) => ({
    east: (((lon[from + offset]! - lon[from]! + 540) % 360) - 180) * narrowing,
    north: lat[from + offset]! - lat[from]!,
  });
  const right = onGround(pixel % width === width - 1 ? pixel - 1 : pixel, 1);
  const down = onGround(pixel + width >= lat.length ? pixel - width : pixel, width);
  const sign = Math.sign(right.east * down.north - down.east * right.north);
  return {
    east: { x: down.north * sign, y: -right.north * sign },
    north: { x: -down.east * sign, y: right.east * sign },
  };
}

/** Where the values of the step nearest to `time` start, in each field. */
function stepStart({ times, pixelCount }: Forecast, time: number): number {
  let step = 0;
  while (step + 1 < times.length && times[step + 1]! - time < time - times[step]!) step++;
  return step * pixelCount;
}

/**
 * Each particle follows the wind of the moment of its birth, from a place that its number and generation decide.
 * So a frame depends on no earlier one, and paths are kept only to save tracing them again.
 */
export function createParticles(region: Region, pixels: Uint32Array): Particles {
  const { width, height } = region;
  const side = Math.sqrt(width * height);
  const count = Math.ceil(pixels.length / clamp(side * 0.55, 24, 80));
  const litNumber = new Int32Array(width * height).fill(-1);
  pixels.forEach((pixel, n) => {
    litNumber[pixel] = n;
  });
  const paths = new Uint32Array(count * LONGEST_PATH);
  const lengths = new Uint8Array(count);
  const pixelsPerSecond = new Float32Array(count);
  const generations = new Float64Array(count);
  let tracedFor: Pick<Scene, 'view' | 'viewSince'> & { forecast: Forecast | null } = { view: 'now', forecast: null };

  /** Notes the pixels that a particle will pass, each next to the one before. */
  function tracePath(particle: number, generation: number, forecast: Forecast, time: number): void {
    const { windSpeed, windEast, windNorth } = forecast.fields;
    const start = stepStart(forecast, time);
    let pixel = pixels[Math.floor(hash(particle, generation) * pixels.length)]!;
    const { east, north } = compassAt(region, pixel);
    const speed = covers(forecast, time) ? valueIn(windSpeed, start + litNumber[pixel]!) : Number.NaN;
    const pace = Math.min((1.5 + 0.9 * speed) * Math.sqrt(side / 64), LONGEST_PATH / (LIFE / SECOND));
    const wanted = speed >= CALM ? Math.min(Math.ceil((pace * LIFE) / SECOND), LONGEST_PATH) : 0;
    let x = pixel % width;
    let y = Math.floor(pixel / width);
    let length = 0;
    while (length < wanted && x > -0.5 && x < width - 0.5 && region.lit[pixel]) {
      const at = start + litNumber[pixel]!;
      const right = valueIn(windEast, at) * east.x + valueIn(windNorth, at) * north.x;
      const down = valueIn(windEast, at) * east.y + valueIn(windNorth, at) * north.y;
      const longer = Math.max(Math.abs(right), Math.abs(down));
      if (!(longer > 0)) break;
      if (length === 0) pixelsPerSecond[particle] = (pace * longer) / Math.hypot(right, down);
      paths[particle * LONGEST_PATH + length++] = pixel;
      x += right / longer;
      y += down / longer;
      pixel = Math.round(y) * width + Math.round(x);
    }
    lengths[particle] = length;
    generations[particle] = generation;
  }

  function drawTrail(canvas: Canvas, particle: number, age: number): void {
    const speed = pixelsPerSecond[particle]!;
    const head = (speed * age * LIFE) / SECOND;
    const tail = 2.5 + speed * 0.45;
    const strength = 0.8 * Math.min(age * 6, (1 - age) * 4, 1);
    for (let step = Math.max(Math.ceil(head - tail), 0); step < Math.min(head + 1, lengths[particle]!); step++) {
      // The pixel ahead lights gradually, which makes slow movement smooth.
      const glow = step > head ? 1 - (step - head) : 1 - (head - step) / tail;
      const pixel = paths[particle * LONGEST_PATH + step]!;
      const ground = canvas.pixels[pixel]!;
      canvas.pixels[pixel] =
        luma(ground) > 215 ? mix(ground, BLACK, glow * strength * 0.6) : mix(ground, WHITE, glow * strength);
    }
  }

  return (canvas, scene) => {
    const { view, viewSince, weather } = scene;
    const { forecast } = weather;
    if (!forecast) return;
    if (tracedFor.forecast !== forecast || tracedFor.view !== view || tracedFor.viewSince !== viewSince) {
      tracedFor = { forecast, view, viewSince };
      generations.fill(Number.NaN);
    }
    for (let particle = 0; particle < count; particle++) {
      const lives = scene.time / LIFE + particle / count;
      const generation = Math.floor(lives);
      if (generations[particle] !== generation) {
        const born = Math.max((generation - particle / count) * LIFE, forecast.validFrom);
        // One born before the loop began starts with the loop's first wind.
        const time = view === 'forecast' ? Math.max(born, viewSince ?? born) : born;
        const { from, to, share } = momentOf(forecast, { ...scene, layer: 'wind', time });
        tracePath(particle, generation, forecast, lerp(from, to, share));
      }
      drawTrail(canvas, particle, lives - generation);
    }
  };
}
