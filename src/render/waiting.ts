import { modulo } from '../base/numbers.ts';
import type { PanelWords } from '../outlook/words/words.ts';
import { type Colour, mix } from './colour/colour.ts';
import { type Canvas, centred, stamp } from './overlay/figure.ts';
import { problemWord } from './overlay/words.ts';
import type { Scene } from './scene.ts';

const LAND: Colour = 0x202830;
const LIGHT: Colour = 0x4080b0;
/** Milliseconds from one sweep of light to the next. */
const SWEEP = 2800;
const HALF_BAND = 0.22;

/** The land's outline with light sweeping over it, as a front does; or at rest, under the word for what is wrong. */
export function drawWaiting(canvas: Canvas, pixels: Uint32Array, { weather, time }: Scene, say: PanelWords): void {
  const { width, height } = canvas;
  const front = (modulo(time, SWEEP) / SWEEP) * (1 + 2 * HALF_BAND) - HALF_BAND;
  for (const pixel of pixels) {
    const place = ((pixel % width) + Math.floor(pixel / width)) / (width + height);
    const glow = weather.problem ? 0 : Math.max(1 - Math.abs(place - front) / HALF_BAND, 0);
    canvas.pixels[pixel] = mix(LAND, LIGHT, glow * glow);
  }
  if (!weather.problem) return;
  const word = problemWord(weather.problem.kind, canvas, say);
  stamp(canvas, word, centred(word, canvas));
}
