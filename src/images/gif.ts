import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import * as gifenc from 'gifenc';
import { UserError } from '../base/errors.ts';
import type { Region } from '../region/region.ts';
import { channels } from '../render/colour/colour.ts';
import { colourAt, type Frame } from '../render/frame.ts';
import type { Look } from '../render/look.ts';
import { canLoop, LAP } from '../render/motion/moment.ts';
import { createRenderer } from '../render/renderer.ts';
import type { Scene } from '../render/scene.ts';
import { CAPTION_GREY, type Caption, copyRows } from './caption.ts';
import { type ImageOptions, ledShape, UNLIT_GREY } from './enlarge.ts';

// The bundler takes gifenc's ES module. Node takes its CommonJS file, in which it finds no named exports.
const { GIFEncoder, nearestColorIndex } =
  gifenc.GIFEncoder === undefined ? (Reflect.get(gifenc, 'default') as typeof gifenc) : gifenc;

export interface GifOptions extends ImageOptions {
  /** Milliseconds from one frame to the next; more makes a smaller file. Default: 100. */
  frameTime?: number;
  caption?: Caption;
  onFrame?(done: number, total: number): void;
}

type Channels = ReturnType<typeof channels>;

const PALETTE_FRAMES = 12;
/** Palette entries with a fixed job. The colours of the LEDs follow them. */
const GAP = 0;
const UNCHANGED = 1;
const CAPTION_INK = 2;
const FIRST_COLOUR = 3;
const KEEP_LAST_FRAME = 1;

/** One palette for the whole loop, so that colours do not shimmer. Its first colour is black. */
async function choosePalette(frameAt: (time: number) => Frame, most: number): Promise<number[][]> {
  const seen = new Map<number, number>();
  for (let sample = 0; sample < PALETTE_FRAMES; sample++) {
    const { rgb } = frameAt((sample * LAP) / PALETTE_FRAMES);
    for (let at = 0; at < rgb.length; at += 3) {
      const colour = colourAt(rgb, at);
      seen.set(colour, (seen.get(colour) ?? 0) + 1);
    }
    await yieldToEventLoop();
  }
  const commonest = [...seen].sort((a, b) => b[1] - a[1]).map(([colour]) => channels(colour));
  // gifenc's own quantiser would hold up the service for a tenth of a second.
  for (let spacing = 2; ; spacing *= 1.25) {
    const palette = spacedOut(commonest, spacing, most);
    if (palette) return palette;
    await yieldToEventLoop();
  }
}

/** Black, and each colour that is `spacing` from all those taken before it; undefined if that makes over `most`. */
function spacedOut(colours: Channels[], spacing: number, most: number): Channels[] | undefined {
  const taken: Channels[] = [[0, 0, 0]];
  for (const colour of colours) {
    const isNear = (other: Channels) =>
      (other[0] - colour[0]) ** 2 + (other[1] - colour[1]) ** 2 + (other[2] - colour[2]) ** 2 < spacing ** 2;
    if (!taken.some(isNear) && taken.push(colour) > most) return undefined;
  }
  return taken;
}

/** Gives the index of the nearest of `colours` for each LED of a frame. */
function indexer(colours: number[][]): (frame: Frame) => Uint8Array {
  const known = new Map<number, number>();
  return ({ rgb }) =>
    new Uint8Array(rgb.length / 3).map((_, led) => {
      const colour = colourAt(rgb, led * 3);
      if (!known.has(colour)) known.set(colour, nearestColorIndex(colours, channels(colour)));
      return known.get(colour)!;
    });
}

/** Draws LEDs as palette entries, leaving out those that are as they were `before`. The image is reused. */
function painter(region: Region, scale: number, shades: Uint8Array, colourCount: number) {
  const width = region.width * scale;
  const image = new Uint8Array(width * region.height * scale);
  return (leds: Uint8Array, before?: Uint8Array) => {
    image.fill(UNCHANGED);
    leds.forEach((index, led) => {
      if (index === before?.[led]) return;
      const entries = [GAP, FIRST_COLOUR + colourCount + index, FIRST_COLOUR + index];
      const corner = (Math.floor(led / region.width) * width + (led % region.width)) * scale;
      for (let i = 0; i < shades.length; i++) {
        image[corner + Math.floor(i / scale) * width + (i % scale)] = entries[shades[i]!]!;
      }
    });
    return image;
  };
}

interface IndexedImage {
  image: Uint8Array;
  width: number;
  height: number;
}

function captioned(map: IndexedImage, { width, height, ink }: Caption): IndexedImage {
  const image = new Uint8Array(width * (map.height + height)).fill(GAP);
  copyRows(map.image, map.width, image, width);
  image.set(
    ink.map((dot) => (dot ? CAPTION_INK : GAP)),
    width * map.height,
  );
  return { image, width, height: map.height + height };
}

/** One lap of the forecast view from `scene.time`, repeating for ever. */
export async function encodeForecastGif(region: Region, look: Look, scene: Scene, options: GifOptions = {}) {
  const { weather, layer, time } = scene;
  if (!weather.forecast || !canLoop(weather.forecast, time, layer)) {
    throw new UserError(
      'There are no hours ahead to animate.',
      'Write a .png instead, or use a provider with forecasts, such as open-meteo.',
    );
  }
  const { scale = 1, frameTime = 100, caption, onFrame } = options;
  const width = region.width * scale;
  const height = region.height * scale;
  // A dot has two shades: 1 at its rim and 2 inside. 0 is the gap between dots.
  const shades = Uint8Array.from(ledShape(region, options), (cover) => Math.round(cover * 2));
  const round = shades[0] !== 2;
  const renderer = createRenderer(region, look);
  const frameAt = (elapsed: number) =>
    renderer.render({ weather, layer, view: 'forecast', viewSince: time, time: time + elapsed });

  const colours = await choosePalette(frameAt, (256 - FIRST_COLOUR) / (round ? 2 : 1));
  const inside = colours.map((colour) => colour.map((channel) => Math.max(channel, round ? UNLIT_GREY : 0)));
  const rims = round ? inside.map((colour) => colour.map((channel) => channel >> 1)) : [];
  const palette = [[0, 0, 0], [0, 0, 0], [CAPTION_GREY, CAPTION_GREY, CAPTION_GREY], ...inside, ...rims];
  const indicesOf = indexer(colours);

  const draw = painter(region, scale, shades, colours.length);

  const gif = GIFEncoder();
  let before: Uint8Array | undefined;
  const frameCount = Math.ceil(LAP / frameTime);
  for (let frame = 0; frame < frameCount; frame++) {
    onFrame?.(frame, frameCount);
    const leds = indicesOf(frameAt(frame * frameTime));
    const role = before ? { transparent: true, transparentIndex: UNCHANGED } : { palette };
    const map = { image: draw(leds, before), width, height };
    // The first frame sets the size of the whole, and the later ones cover only the map.
    const part = caption && !before ? captioned(map, caption) : map;
    gif.writeFrame(part.image, part.width, part.height, { ...role, delay: frameTime, dispose: KEEP_LAST_FRAME });
    before = leds;
    await yieldToEventLoop();
  }
  gif.finish();
  return gif.bytes();
}
