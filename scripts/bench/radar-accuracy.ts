// The nowcast against what the radar saw next, beside no motion and one vector. Sequences: see docs/accuracy.md.
import * as z from 'zod';
import { MINUTE } from '../../src/base/clock.ts';
import { boxGrid, pixelCentres } from '../../src/region/grid.ts';
import type { Region } from '../../src/region/region.ts';
import { coarsePicture, FRAME_GAP, FRAMES_FOR_MOTION, nowcast } from '../../src/weather/sources/radar/nowcast.ts';
import { createRainViewer } from '../../src/weather/sources/radar/rainviewer.ts';
import { NO_RADAR } from '../../src/weather/sources/radar/reflectivity.ts';
import type { MapTile } from '../../src/weather/sources/radar/service.ts';
import { averageOverLeds, type Mosaic, pasteTile, planMosaic } from '../../src/weather/sources/radar/tiles.ts';
import type { Result } from './measure.ts';

const SIDE = 64;
/** In mm/h. */
const WET = 0.5;
/** In frames. */
const LEADS = [3, 6];
/** The share of the sequence that is left around the map on each side, for rain to come from. */
const BORDER = 0.2;
/** In a frame's time: 150 km/h. */
const FARTHEST_KM = 25;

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

function regionIn({ zoom, left, top, width, height }: Sequence): Region {
  const world = 256 * 2 ** zoom;
  const lon = (share: number) => ((left + share * width) / world) * 360 - 180;
  const lat = (share: number) =>
    (Math.atan(Math.sinh(Math.PI * (1 - (2 * (top + share * height)) / world))) * 180) / Math.PI;
  const size = { width: SIDE, height: SIDE };
  const centres = pixelCentres(boxGrid([lon(BORDER), lat(1 - BORDER), lon(1 - BORDER), lat(BORDER)], size));
  const lit = new Uint8Array(SIDE ** 2).fill(1);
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
  function errorOf(right: number, down: number): number {
    let sum = 0;
    let count = 0;
    for (let y = reach + 1; y < height - reach - 1; y += 2) {
      for (let x = reach + 1; x < width - reach - 1; x += 2) {
        const before = early[(y - down) * width + x - right]!;
        const after = late[y * width + x]!;
        if (before === NO_RADAR || after === NO_RADAR) continue;
        sum += (before - after) ** 2;
        count++;
      }
    }
    return sum / count;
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

/** The critical success index: LEDs rightly wet, over those wet on the map or in truth. Unknown on the map is dry. */
function scoreOf(shown: Float32Array, truth: Float32Array): number {
  const hits = truth.filter((rate, led) => rate >= WET && shown[led]! >= WET);
  return hits.length / truth.filter((rate, led) => rate >= WET || (rate >= 0 && shown[led]! >= WET)).length;
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

export async function measureSequence(name: string, json: unknown): Promise<Result[]> {
  const parsed = sequenceSchema.safeParse(json);
  if (!parsed.success) throw new Error(z.prettifyError(parsed.error).replace(/\s+/g, ' '));
  const sequence = parsed.data;
  const region = regionIn(sequence);
  const mosaic = planMosaic(region, createRainViewer());
  const pictures = [];
  for (let frame = 0; frame < sequence.frames.length / (sequence.width * sequence.height); frame++) {
    const levels = new Uint8Array(mosaic.width * mosaic.height);
    for (const tile of mosaic.tiles) {
      pasteTile(mosaic, tile, tileOf(sequence, frame, tile, mosaic.tileSize), levels);
    }
    pictures.push({ ...coarsePicture(mosaic, frame * FRAME_GAP, levels), levels });
  }
  const onLeds = (levels: Uint8Array, centres?: Float32Array) => averageOverLeds(mosaic, levels, centres).precipitation;

  const cases: { lead: number; still: number; vector: number; ours: number }[] = [];
  for (let start = 1; start + LEADS.at(-1)! < pictures.length; start++) {
    const { levels, time } = pictures[start]!;
    const recent = { pictures: pictures.slice(0, start + 1).slice(-FRAMES_FOR_MOTION), levels };
    const steps = nowcast(region, mosaic, recent);
    const shift = bestShift(mosaic, pictures[start - 1]!.levels, levels);
    for (const lead of LEADS) {
      const truth = onLeds(pictures[start + lead]!.levels);
      if (!truth.some((rate) => rate >= WET)) continue;
      const upwind = mosaic.centres.map((at, i) => at - lead * shift[i % 2]!);
      cases.push({
        lead,
        still: scoreOf(onLeds(levels), truth),
        vector: scoreOf(onLeds(levels, upwind), truth),
        ours: scoreOf(steps.find((step) => step.time === time + lead * FRAME_GAP)!.precipitation, truth),
      });
    }
  }
  if (cases.length === 0) throw new Error('it needs at least 8 frames, and rain in their middle');
  const scores = (method: 'still' | 'vector' | 'ours') =>
    LEADS.map((lead) => mean(cases.filter((one) => one.lead === lead).map((one) => one[method])));
  const line = (values: number[]) => values.map((value) => value.toFixed(3)).join(' / ');
  const ratio = mean(scores('ours').map((score, i) => score / scores('vector')[i]!));
  const minutes = LEADS.map((lead) => `+${(lead * FRAME_GAP) / MINUTE}`).join(' / ');
  return [
    {
      measure: `${name} ${SIDE}x${SIDE}, nowcast: critical success index at ${minutes} minutes, from ${pictures.length - 1 - LEADS.at(-1)!} frames`,
      result: `no motion ${line(scores('still'))}; one vector ${line(scores('vector'))}; ours ${line(scores('ours'))}, ${ratio.toFixed(3)} times one vector`,
      target: '1.03 times one vector; the aim is 1.10',
      met: ratio >= 1.03,
    },
  ];
}
