// The nowcast against what the radar saw next, beside no motion and one vector. Sequences: see docs/accuracy.md.
import * as z from 'zod';
import { MINUTE } from '../../src/base/clock.ts';
import { boxGrid, pixelCentres } from '../../src/region/grid.ts';
import type { Region } from '../../src/region/region.ts';
import { radarShare } from '../../src/weather/model/forecast.ts';
import { falseEchoes, withoutEchoes } from '../../src/weather/sources/radar/false-echoes.ts';
import { HISTORY } from '../../src/weather/sources/radar/frames.ts';
import { FRAME_GAP, nowcast } from '../../src/weather/sources/radar/nowcast.ts';
import { NO_RADAR } from '../../src/weather/sources/radar/reflectivity.ts';
import {
  averageOverLeds,
  type MapTile,
  type Mosaic,
  pasteTile,
  planMosaic,
  TILE_SIZE,
} from '../../src/weather/sources/radar/tiles.ts';
import { type Result, sum } from './measure.ts';

/** In mm/h. */
const WET = 0.5;
/** In frames. */
const LEADS = [3, 6];
/** The method was tuned on other windows than these, and on no later starting frame than this. */
const LAST_TUNED_FRAME = 8;
/** Each map's side in LEDs, and its left, top, right and bottom as shares of the sequence. */
const WINDOWS = [
  { side: 64, edges: [0.2, 0.2, 0.8, 0.8] },
  { side: 128, edges: [0.25, 0.1, 0.75, 0.9] },
  { side: 16, edges: [0.3, 0.3, 0.7, 0.7] },
  { side: 32, edges: [0.25, 0.1, 0.5, 0.45] },
  { side: 48, edges: [0.5, 0.45, 0.75, 0.8] },
  { side: 64, edges: [0.4, 0.5, 0.55, 0.7] },
];
/** In a frame's time: 150 km/h. */
const FARTHEST_KM = 25;
/** The pixels on which a shift is judged. */
const MOST_COMPARED = 10_000;

const sequenceSchema = z
  .object({
    zoom: z.int().min(0),
    left: z.int(),
    top: z.int(),
    width: z.int().positive(),
    height: z.int().positive(),
    frames: z.string().transform((text) => Buffer.from(text, 'base64')),
  })
  .refine(
    ({ width, height, frames }) => frames.length % (width * height) === 0,
    'each frame must have width times height bytes',
  );

type Sequence = z.output<typeof sequenceSchema>;
type Window = (typeof WINDOWS)[number];

function regionIn({ zoom, left, top, width, height }: Sequence, { side, edges }: Window): Region {
  const [west, north, east, south] = edges as [number, number, number, number];
  const world = 256 * 2 ** zoom;
  const lon = (share: number) => ((left + share * width) / world) * 360 - 180;
  const lat = (share: number) =>
    (Math.atan(Math.sinh(Math.PI * (1 - (2 * (top + share * height)) / world))) * 180) / Math.PI;
  const size = { width: side, height: side };
  const centres = pixelCentres(boxGrid([lon(west), lat(south), lon(east), lat(north)], size));
  const lit = new Uint8Array(side ** 2).fill(1);
  return { name: '', title: '', gridId: '', ...size, ...centres, lit, elevation: new Float32Array(lit.length) };
}

/** A tile as a server would cut it from a frame. */
function tileOf({ zoom, left, top, width, height, frames }: Sequence, frame: number, tile: MapTile, size: number) {
  const scale = (256 * 2 ** zoom) / 2 ** tile.zoom;
  return new Uint8Array(size * size).map((_, pixel) => {
    const x = Math.floor((tile.x + ((pixel % size) + 0.5) / size) * scale) - left;
    const y = Math.floor((tile.y + (Math.floor(pixel / size) + 0.5) / size) * scale) - top;
    return x < 0 || y < 0 || x >= width || y >= height ? NO_RADAR : frames[(frame * height + y) * width + x]!;
  });
}

/** The shift in pixels with which `early` best matches `late`: each whole one is tried, and the best is refined. */
function bestShift({ width, height, pixelKm }: Mosaic, early: Uint8Array, late: Uint8Array): number[] {
  const reach = Math.ceil(FARTHEST_KM / pixelKm);
  const stride = Math.ceil(Math.sqrt((width * height) / MOST_COMPARED));
  function errorOf(right: number, down: number): number {
    let squares = 0;
    let count = 0;
    for (let y = reach + 1; y < height - reach - 1; y += stride) {
      for (let x = reach + 1; x < width - reach - 1; x += stride) {
        const before = early[(y - down) * width + x - right]!;
        const after = late[y * width + x]!;
        if (before === NO_RADAR || after === NO_RADAR) continue;
        squares += (before - after) ** 2;
        count++;
      }
    }
    return squares / count;
  }
  let best = { right: 0, down: 0, error: errorOf(0, 0) };
  for (let down = -reach; down <= reach; down++) {
    for (let right = -reach; right <= reach; right++) {
      const error = errorOf(right, down);
      if (error < best.error) best = { right, down, error };
    }
  }
  const { right, down, error } = best;
  // The lowest point of a parabola through the best error and its two neighbours.
  const offset = (before: number, after: number) => (before - after) / (2 * (before + after - 2 * error)) || 0;
  return [
    right + offset(errorOf(right - 1, down), errorOf(right + 1, down)),
    down + offset(errorOf(right, down - 1), errorOf(right, down + 1)),
  ];
}

const METHODS = ['no motion', 'one vector', 'ours'] as const;

/** The LEDs that are wet on the map, in truth, and in both. Unknown on the map is dry. */
function countWet(shown: Float32Array, truth: Float32Array) {
  const count = (isCounted: (rate: number, led: number) => boolean) => truth.filter(isCounted).length;
  return {
    shown: count((rate, led) => rate >= 0 && shown[led]! >= WET),
    real: count((rate) => rate >= WET),
    hits: count((rate, led) => rate >= WET && shown[led]! >= WET),
  };
}

type Case = { window: Window; start: number; lead: number; method: (typeof METHODS)[number] } & ReturnType<
  typeof countWet
>;

function casesIn(sequence: Sequence, window: Window): Case[] {
  const region = regionIn(sequence, window);
  const mosaic = planMosaic(region);
  const frames = Array.from({ length: sequence.frames.length / (sequence.width * sequence.height) }, (_, frame) => {
    const levels = new Uint8Array(mosaic.width * mosaic.height);
    for (const tile of mosaic.tiles) pasteTile(mosaic, tile, tileOf(sequence, frame, tile, TILE_SIZE), levels);
    return { time: frame * FRAME_GAP, levels };
  });
  const onLeds = (levels: Uint8Array, centres?: Float32Array) => averageOverLeds(mosaic, levels, centres).precipitation;
  const cases: Case[] = [];
  for (let start = 1; start + LEADS[0]! < frames.length; start++) {
    const { levels, time } = frames[start]!;
    const inHand = frames.filter((frame) => frame.time <= time && frame.time >= time - HISTORY);
    const echoes = falseEchoes(mosaic, inHand);
    const steps = nowcast(
      { panel: region, mosaic, outside: false },
      inHand.map((frame) => withoutEchoes(frame, echoes)),
    );
    const shift = bestShift(mosaic, frames[start - 1]!.levels, levels);
    for (const lead of LEADS.filter((lead) => start + lead < frames.length)) {
      const truth = onLeds(frames[start + lead]!.levels);
      const step = steps.find((step) => step.time === time + lead * FRAME_GAP)!;
      const maps = {
        'no motion': onLeds(levels),
        'one vector': onLeds(
          levels,
          mosaic.centres.map((at, i) => at - lead * shift[i % 2]!),
        ),
        // The radar's edge is blended into a model that says it is dry.
        ours: step.precipitation.map((rate, led) => rate * radarShare(step, led)),
      };
      cases.push(...METHODS.map((method) => ({ window, start, lead, method, ...countWet(maps[method], truth) })));
    }
  }
  return cases;
}

const mean = (values: number[]) => sum(values) / values.length;
const total = (cases: Case[], key: 'shown' | 'real' | 'hits') => sum(cases.map((one) => one[key]));

/** The critical success index: LEDs rightly wet, over those wet on the map or in truth. Each window counts alike. */
function scoreOf(cases: Case[]): number {
  const byWindow = WINDOWS.map((window) => cases.filter((one) => one.window === window));
  const wet = byWindow.filter((own) => total(own, 'real') > 0);
  return mean(wet.map((own) => total(own, 'hits') / (total(own, 'shown') + total(own, 'real') - total(own, 'hits'))));
}

function resultOf(name: string, cases: Case[]): Result {
  const byLead = (method: Case['method']) =>
    LEADS.map((lead) => cases.filter((one) => one.lead === lead && one.method === method));
  const scores = (method: Case['method']) => byLead(method).map(scoreOf);
  const ratio = mean(scores('ours').map((score, i) => score / scores('one vector')[i]!));
  const wet = byLead('ours').map((own) => [total(own, 'shown') / own.length, total(own, 'real') / own.length] as const);
  const lines = METHODS.map(
    (method) =>
      `${method} ${scores(method)
        .map((score) => score.toFixed(3))
        .join(' / ')}`,
  );
  const counts = wet.map(([shown, real]) => `${shown.toFixed(0)} of ${real.toFixed(0)}`).join(' / ');
  const minutes = LEADS.map((lead) => `+${(lead * FRAME_GAP) / MINUTE}`).join(' / ');
  return {
    measure: `${name}, nowcast: critical success index at ${minutes} minutes`,
    result: `${lines.join('; ')}, ${ratio.toFixed(2)} times one vector; wet LEDs ${counts}`,
    target: '1.03 times one vector, with 0.6 to 1.5 times the real wet LEDs',
    met: ratio >= 1.03 && wet.every(([shown, real]) => shown > 0.6 * real && shown < 1.5 * real),
  };
}

export async function measureSequence(name: string, json: unknown): Promise<Result[]> {
  const parsed = sequenceSchema.safeParse(json);
  if (!parsed.success) throw new Error(z.prettifyError(parsed.error).replace(/\s+/g, ' '));
  const cases = WINDOWS.flatMap((window) => casesIn(parsed.data, window));
  const parts = Object.entries({
    'early frames': cases.filter(({ start }) => start <= LAST_TUNED_FRAME),
    'later frames': cases.filter(({ start }) => start > LAST_TUNED_FRAME),
  }).filter(([, own]) => own.some(({ lead, real }) => lead === LEADS.at(-1) && real > 0));
  if (parts.length === 0) throw new Error('it needs at least 8 frames, and rain in their middle');
  return parts.map(([part, own]) => resultOf(`${name} from its ${part}`, own));
}
