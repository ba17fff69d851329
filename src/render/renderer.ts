import { MINUTE } from '../base/clock.ts';
import { litPixels, type Region } from '../region/region.ts';
import { scaleOf } from './colour/scale.ts';
import { blackFrame, type Frame } from './frame.ts';
import { LAYERS } from './layers.ts';
import type { Look } from './look.ts';
import { modulo, momentOf, readMoment } from './motion/moment.ts';
import type { Scene } from './scene.ts';

export interface Renderer {
  /** The frame's bytes are reused by the next call. */
  render(scene: Scene): Frame;
  /** Milliseconds from `scene.time` until the picture can differ, if nothing else in the scene changes. */
  nextChange(scene: Scene): number;
}

export function createRenderer(region: Region, look: Look, { monochrome = false } = {}): Renderer {
  const frame = blackFrame(region.width, region.height);
  const pixels = litPixels(region);
  const colours = new Uint32Array(region.lit.length);
  const [values, spare] = [new Float32Array(pixels.length), new Float32Array(pixels.length)];
  return {
    render(scene) {
      const { forecast } = scene.weather;
      if (forecast) readMoment(forecast, LAYERS[scene.layer].field, momentOf(forecast, scene), values, spare);
      else values.fill(Number.NaN);
      scaleOf(look, scene.layer, forecast, monochrome).paint(colours, region.width, pixels, values);
      for (const [pixel, colour] of colours.entries()) frame.rgb.set([colour >> 16, colour >> 8, colour], pixel * 3);
      return frame;
    },
    nextChange: (scene) => (scene.view === 'forecast' ? 33 : MINUTE - modulo(scene.time, MINUTE)),
  };
}
