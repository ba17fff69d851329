import type { Region } from '../../region/region.ts';
import { type Field, type Forecast, readValue } from '../../weather/forecast.ts';
import { BLACK, luma, mix, WHITE } from '../colour/colour.ts';
import { clamp } from '../colour/ramp.ts';
import type { Canvas } from '../overlay/figure.ts';
import type { Scene } from '../scene.ts';
import { momentOf } from './moment.ts';

/** Draws the particles of a scene over the map. */
export type Particles = (canvas: Canvas, scene: Scene) => void;

/** Milliseconds from a particle's birth until it has faded and is born again elsewhere. */
const LIFE = 2400;
const LONGEST_PATH = 48;
/** In m/s. In less wind, nothing drifts. */
const CALM = 0.3;

/** A number from 0 up to 1 that depends only on the two given. The constants are MurmurHash3's. */
function hash(a: number, b: number): number {
  let bits = Math.imul(a + 1, 0xcc9e2d51) ^ Math.imul(b + 1, 0x1b873593);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Turns a direction on the ground into one on the panel, where north need not be up, nor pixels square. */
function onPanel({ width, height, lat, lon }: Region, pixel: number, east: number, north: number): [number, number] {
  const narrowing = Math.cos((lat[pixel]! * Math.PI) / 180);
  const stepTo = (offset: number, isLast: boolean) => {
    const [from, to] = isLast ? [pixel - offset, pixel] : [pixel, pixel + offset];
    return [(((lon[to]! - lon[from]! + 540) % 360) - 180) * narrowing, lat[to]! - lat[from]!] as const;
  };
  if (width < 2 || height < 2) return [east, -north];
  const [rightEast, rightNorth] = stepTo(1, pixel % width === width - 1);
  const [downEast, downNorth] = stepTo(width, pixel + width >= lat.length);
  const sign = Math.sign(rightEast * downNorth - downEast * rightNorth);
  return [(east * downNorth - north * downEast) * sign, (north * rightEast - east * rightNorth) * sign];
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

  function trace(particle: number, generation: number, forecast: Forecast, time: number): void {
    let pixel = pixels[Math.floor(hash(particle, generation) * pixels.length)]!;
    const read = (field: Field) => readValue(forecast, field, time, litNumber[pixel]!);
    const speed = read('windSpeed');
    pixelsPerSecond[particle] = Math.min((1.5 + 0.9 * speed) * Math.sqrt(side / 64), LONGEST_PATH / (LIFE / 1000));
    const wanted = speed >= CALM ? Math.ceil((pixelsPerSecond[particle]! * LIFE) / 1000) : 0;
    let [x, y, length] = [pixel % width, Math.floor(pixel / width), 0];
    while (length < Math.min(wanted, LONGEST_PATH)) {
      const [right, down] = onPanel(region, pixel, read('windEast'), read('windNorth'));
      const longer = Math.max(Math.abs(right), Math.abs(down));
      if (!(longer > 0)) break;
      if (length === 0) pixelsPerSecond[particle]! *= longer / Math.hypot(right, down);
      paths[particle * LONGEST_PATH + length++] = pixel;
      x += right / longer;
      y += down / longer;
      pixel = Math.round(y) * width + Math.round(x);
      if (Math.round(x) < 0 || Math.round(x) >= width || !region.lit[pixel]) break;
    }
    lengths[particle] = length;
    generations[particle] = generation;
  }

  function drawTrail(canvas: Canvas, particle: number, age: number): void {
    const speed = pixelsPerSecond[particle]!;
    const head = (speed * age * LIFE) / 1000;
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
        const { from, to, share } = momentOf(forecast, { ...scene, time });
        trace(particle, generation, forecast, share < 0.5 ? from : to);
      }
      drawTrail(canvas, particle, lives - generation);
    }
  };
}
