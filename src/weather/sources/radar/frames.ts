import type { Region } from '../../../region/region.ts';
import type { Compute } from '../../jobs.ts';
import type { RainPicture } from '../../maths/motion.ts';
import { type FineRain, OLDEST_PRESENT, type RainStep } from '../../model/forecast.ts';
import { FRAME_GAP, FRAMES_FOR_MOTION, NOWCAST_ALONE } from './nowcast.ts';
import type { Coverage, RadarMap } from './read-tiles.ts';
import type { MapTile, RadarService } from './service.ts';

/** Frames are kept for this long before the latest. */
export const HISTORY = 12 * FRAME_GAP;

interface FramesOptions {
  region: Region;
  /** Whether the unlit pixels are wanted too. */
  outside?: boolean;
  /** Set for one picture, whose frames are those around its time and the latest, with a gap between. */
  keepsGaps?: boolean;
}

/**
 * One map's last two hours of radar and its nowcast, in memory. It fetches nothing and has no clock: it is given the
 * coverage, then frames in any order, and `update` makes them into `rain`. Each call must end before the next begins.
 */
export class RadarFrames {
  /** The steps in hand, however old. It is a new object only when they have changed. */
  rain: Omit<FineRain, 'hourly'> | undefined;
  private readonly service: RadarService;
  private readonly options: FramesOptions;
  private readonly compute: Compute;
  private map: RadarMap | undefined;
  private coverage: Coverage | undefined;
  /** By time; null for a frame that was rejected, so that it is not fetched again. */
  private readonly seen = new Map<number, RainStep | null>();
  /** The last few frames, oldest first, and the last of them in full. */
  private pictures: RainPicture[] = [];
  private levels: Uint8Array | undefined;
  /** The nowcast from `pictures`; undefined while it is still to be made. */
  private predicted: RainStep[] | undefined;

  constructor(service: RadarService, options: FramesOptions, compute: Compute) {
    this.service = service;
    this.options = options;
    this.compute = compute;
  }

  /** The tiles that the map lies on, in the order that `setCoverage` takes them. */
  async mapTiles(): Promise<MapTile[]> {
    if (!this.map) {
      const { name, tileSize, mostZoom } = this.service;
      const { region, outside = false } = this.options;
      const { width, height, lit } = region;
      const mosaic = await this.compute('planMosaic', region, { tileSize, mostZoom }, outside);
      this.map = { serviceName: name, panel: { width, height, lit }, outside, mosaic };
    }
    return this.map.mosaic.tiles;
  }

  async setCoverage(pngs: Uint8Array[]): Promise<void> {
    this.coverage = await this.compute('readCoverage', this.map!, pngs);
  }

  /** The tiles that some radar reaches, in the order that `add` takes them. */
  reachedTiles(): MapTile[] {
    return this.coverage?.tiles ?? [];
  }

  /** Whether the frame of this time has been read, even if it was rejected. */
  has(time: number): boolean {
    return this.seen.has(time);
  }

  /** The time of the latest usable frame; -Infinity before the first. */
  latestSeen(): number {
    return this.pictures.at(-1)?.time ?? Number.NEGATIVE_INFINITY;
  }

  /** Gives false for a frame that holds false rain, which is left out. Throws a FetchError for a damaged tile. */
  async add(time: number, pngs: Uint8Array[]): Promise<boolean> {
    const isNewest = time > this.latestSeen();
    const frame = await this.compute('readFrame', this.map!, this.coverage!, { time, pngs, isNewest });
    this.seen.set(time, frame?.step ?? null);
    if (!frame) return false;
    const latest = Math.max(time, this.latestSeen());
    this.levels = frame.levels ?? this.levels;
    this.pictures = [...this.pictures, frame.picture]
      .filter((picture) => latest - picture.time <= OLDEST_PRESENT)
      .sort((a, b) => a.time - b.time)
      .slice(-FRAMES_FOR_MOTION);
    if (this.pictures.includes(frame.picture)) this.predicted = undefined;
    return true;
  }

  /** Makes the frames in hand into `rain`, and forgets those that have grown too old. */
  async update(): Promise<void> {
    const { map, seen, pictures, levels, rain } = this;
    if (!map || !levels) return;
    const seenUntil = this.latestSeen();
    for (const time of seen.keys()) if (time < seenUntil - HISTORY) seen.delete(time);
    this.predicted ??= await this.compute('nowcast', map.panel, map.mosaic, { pictures, levels }, map.outside);
    const past = [...seen.values()].filter((step) => step !== null).sort((a, b) => a.time - b.time);
    // Across a long gap, as after a dark spell, a blend would pass for what was seen.
    const isAfterGap = (step: RainStep, i: number) => i === 0 || step.time - past[i - 1]!.time > OLDEST_PRESENT;
    const first = this.options.keepsGaps ? 0 : past.findLastIndex(isAfterGap);
    const steps = [...past.slice(first), ...this.predicted];
    const isSame = steps.length === rain?.steps.length && steps.at(-1) === rain.steps.at(-1);
    if (!isSame) this.rain = { steps, seenUntil, fadesFrom: seenUntil + NOWCAST_ALONE };
  }
}
