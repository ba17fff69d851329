import { MINUTE } from '../base/clock.ts';
import { modulo } from '../base/numbers.ts';
import { wordsIn } from '../outlook/words/list.ts';
import type { Region } from '../region/region.ts';
import { type Forecast, withoutFineRain } from '../weather/model/forecast.ts';
import { extentOf } from '../weather/model/series.ts';
import { mix, peak } from './colour/colour.ts';
import { createDryPainter } from './dry.ts';
import { blackFrame, type Frame, writeFrame } from './frame.ts';
import { createLandmarkPainter } from './landmarks.ts';
import { createBuffers, type LayerView, viewOf } from './layer-view.ts';
import { LAYERS, type LayerName } from './layers.ts';
import { type Look, shows } from './look.ts';
import { type Moment, momentOf, pauseLeft } from './motion/moment.ts';
import { createParticles, type Particles } from './motion/particles.ts';
import { BOTH, isOver, OLD_LAYER, opacityOf, untilChange } from './motion/switch.ts';
import { type Card, legendCards, nameCard } from './overlay/cards.ts';
import { type Canvas, centred, stamp } from './overlay/figure.ts';
import { createOverlay } from './overlay/overlay.ts';
import type { Scene } from './scene.ts';
import { createArrows, createLightning } from './symbols.ts';
import { drawWaiting } from './waiting.ts';

/** Draws scenes. A frame depends only on the region, the look and the scene, never on the frames before it. */
export interface Renderer {
  /** The frame's bytes are reused by the next call. */
  render(scene: Scene): Frame;
  /** Milliseconds from `scene.time` until the picture can differ, if nothing else in the scene changes. */
  nextChange(scene: Scene): number;
}

const FRAME_TIME = 33;

function toGrey({ pixels }: Canvas): void {
  for (let pixel = 0; pixel < pixels.length; pixel++) pixels[pixel] = peak(pixels[pixel]!) * 0x010101;
}

function blend({ pixels }: Canvas, other: Canvas, share: number): void {
  for (let pixel = 0; pixel < pixels.length; pixel++) pixels[pixel] = mix(pixels[pixel]!, other.pixels[pixel]!, share);
}

/** With `monochrome`, frames are grey, and brighter means more. */
export function createRenderer(region: Region, look: Look, { monochrome = false } = {}): Renderer {
  const { width, height } = region;
  const frame = blackFrame(width, height);
  const blankCanvas = () => ({ width, height, pixels: new Uint32Array(width * height) });
  const canvas = blankCanvas();
  const fading = blankCanvas();
  const buffers = createBuffers(region, look);
  const drawLandmarks = look.landmarks ? createLandmarkPainter(region, buffers.pixels, monochrome) : undefined;
  const overlay = createOverlay(region, look, monochrome);
  // With one colour, a lighter line would look like rain.
  const drawDry = look.legend && !monochrome ? createDryPainter(region, buffers.pixels, look) : undefined;
  const drawArrows = shows(look, 'arrows') ? createArrows(region, buffers.pixels, overlay.taken) : undefined;
  const drawLightning = shows(look, 'lightning') ? createLightning(region, buffers.pixels, overlay.taken) : undefined;
  const known = new WeakMap<Forecast, { views: Partial<Record<LayerName, LayerView>>; hasDirection?: boolean }>();
  let particles: Particles | undefined;

  const forecastOf = ({ weather }: Scene) => (weather.forecast?.gridId === region.gridId ? weather.forecast : null);
  const knownOf = (forecast: Forecast) => known.get(forecast) ?? known.set(forecast, { views: {} }).get(forecast)!;

  function view(whole: Forecast, layer: LayerName): LayerView {
    // Fine rain changes every few minutes, and the other layers need not be prepared again for that.
    const forecast = LAYERS[layer].field === 'precipitation' ? whole : withoutFineRain(whole);
    const { views } = knownOf(forecast);
    views[layer] ??= viewOf(layer, forecast, look, monochrome, buffers);
    return views[layer];
  }

  function hasParticles(forecast: Forecast, layer: LayerName, moment: Moment): boolean {
    if (layer !== 'wind' || !(look.particles === 'forecast' ? moment.loop : look.particles)) return false;
    const facts = knownOf(forecast);
    facts.hasDirection ??= !Number.isNaN(extentOf(forecast.fields.windEast)[0]);
    return facts.hasDirection;
  }

  function drawLayer(onto: Canvas, forecast: Forecast, layer: LayerName, scene: Scene): void {
    const moment = momentOf(forecast, { ...scene, layer });
    onto.pixels.fill(0);
    view(forecast, layer).paint(onto, moment);
    drawLandmarks?.(onto, buffers.values, LAYERS[layer].trace);
    if (hasParticles(forecast, layer, moment)) {
      particles ??= createParticles(region, buffers.pixels);
      particles(onto, scene);
    } else if (layer === 'wind' || layer === 'gusts') drawArrows?.(onto, forecast, moment);
    if (layer === 'precipitation') {
      drawDry?.(onto, buffers.values);
      drawLightning?.(onto, forecast, moment);
    }
    overlay.draw(onto, view(forecast, layer), scene, moment);
  }

  function drawWeather(forecast: Forecast, scene: Scene): void {
    const old = opacityOf(OLD_LAYER, scene);
    if (old > 0) drawLayer(fading, forecast, scene.switched!.from, scene);
    drawLayer(canvas, forecast, scene.layer, scene);
    if (old > 0) blend(canvas, fading, old);
  }

  /** What a change of layer has still to show. */
  function cardsOf(forecast: Forecast | null, scene: Scene): Card[] {
    if (isOver(BOTH, scene)) return [];
    const name = nameCard(LAYERS[scene.layer], wordsIn(look.language).panel.layers[scene.layer], region);
    if (!forecast) return [name];
    const shown = view(forecast, scene.layer);
    const moment = momentOf(forecast, scene);
    return overlay.hidesLegend(shown) ? [name, ...legendCards(shown.legend(moment), region)] : [name];
  }

  function untilWeatherChanges(forecast: Forecast, scene: Scene): number {
    const moment = momentOf(forecast, scene);
    if (hasParticles(forecast, scene.layer, moment)) return 0;
    const edges = [forecast.validFrom, forecast.validUntil + 1].filter((edge) => edge > scene.time);
    return Math.min(
      moment.loop ? pauseLeft(forecast, scene) : MINUTE,
      MINUTE - modulo(scene.time, MINUTE),
      untilChange(OLD_LAYER, scene),
      ...edges.map((edge) => edge - scene.time),
    );
  }

  return {
    render(scene) {
      const forecast = forecastOf(scene);
      if (forecast) drawWeather(forecast, scene);
      else {
        canvas.pixels.fill(0);
        drawWaiting(canvas, buffers.pixels, scene, wordsIn(look.language).panel);
      }
      for (const { phase, figure } of cardsOf(forecast, scene)) {
        stamp(canvas, figure, centred(figure, region), opacityOf(phase, scene));
      }
      if (monochrome) toGrey(canvas);
      writeFrame(canvas, frame);
      return frame;
    },
    nextChange(scene) {
      const forecast = forecastOf(scene);
      const wait = forecast ? untilWeatherChanges(forecast, scene) : scene.weather.problem ? MINUTE : 0;
      const cards = cardsOf(forecast, scene).map(({ phase }) => untilChange(phase, scene));
      return Math.max(Math.min(wait, ...cards), FRAME_TIME);
    },
  };
}
