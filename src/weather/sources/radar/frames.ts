import type { Region } from '../../../region/region.ts';
import type { Compute } from '../../jobs.ts';
import { type FineRain, OLDEST_PRESENT, type RainStep } from '../../model/forecast.ts';
import type { StillEcho } from './false-echoes.ts';
import { FRAME_GAP, NOWCAST_ALONE } from './nowcast.ts';
import type { Coverage, PackedFrame } from './read-tiles.ts';
import { type RadarService, unusable } from './services.ts';
import type { RadarMap } from './steps.ts';
import type { MapTile } from './tiles.ts';

/** Frames are kept for this long before the latest. */
export const HISTORY = 12 * FRAME_GAP;

interface FramesOptions {
  region: Region;
  /** Whether the unlit pixels are wanted too. */
  outside?: boolean;
  /** Set for one picture, which needs only some of the frames. */
  keepsGaps?: boolean;
}

/**
 * One map's last two hours of radar and its nowcast, in memory. It fetches nothing and has no clock: it is given the
 * coverage, then frames in any order, and `update` makes them into `rain`. Each call must end before the next begins.
 */
export class RadarFrames {
  /** The steps in hand, however old. It is a new object only when they have changed. */
  rain: Omit<FineRain, 'hourly'> | undefined;
  private readonly options: FramesOptions;
  private readonly compute: Compute;
  private map: RadarMap | undefined;
  private coverage: Coverage | undefined;
  /** By time; null for a frame that was rejected, so that it is not fetched again. */
  private readonly seen = new Map<number, PackedFrame | null>();
  /** The steps that have been made of them, oldest first. */
  private past: RainStep[] = [];
  private hasChanged = false;
  private falseEchoes: StillEcho[] = [];
  /** The time of the latest frame in unknown colours. */
  private unreadableAt = -Infinity;

  constructor(options: FramesOptions, compute: Compute) {
    this.options = options;
    this.compute = compute;
  }

  /** The tiles that the map lies on, in the order that `setCoverage` takes them. */
  async mapTiles(): Promise<MapTile[]> {
    if (!this.map) {
      const { region, outside = false } = this.options;
      const { width, height, lit } = region;
      this.map = { panel: { width, height, lit }, outside, mosaic: await this.compute('planMosaic', region, outside) };
    }
    return this.map.mosaic.tiles;
  }

  async setCoverage(service: RadarService, pngs: Uint8Array[]): Promise<void> {
    this.coverage = await this.compute('readCoverage', this.map!, service, pngs);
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
    return this.usable().at(-1)?.time ?? -Infinity;
  }

  /** Gives false for a frame that holds false rain, which is left out. Throws a FetchError for an unreadable tile. */
  async add(time: number, pngs: Uint8Array[]): Promise<boolean> {
    const coverage = this.coverage!;
    const packed = await this.compute('readFrame', this.map!.mosaic, coverage, pngs);
    if (packed === 'unknown colours') {
      this.unreadableAt = Math.max(this.unreadableAt, time);
      throw unusable(`A tile from ${coverage.service.name} is not in the colours of rain.`);
    }
    const isUsable = packed !== 'false rain';
    this.seen.set(time, isUsable ? { time, packed } : null);
    this.hasChanged ||= isUsable;
    return isUsable;
  }

  async hasStillEchoes(): Promise<boolean> {
    const frames = this.usable();
    return frames.length > 0 && this.compute('hasStillEchoes', this.map!.mosaic, frames);
  }

  /** Makes the frames in hand into `rain`, and forgets those that have grown too old. */
  async update(): Promise<void> {
    const seenUntil = this.latestSeen();
    // A dry tile is readable in any colours, so the frames before an unreadable one would pass for a dry present.
    if (this.unreadableAt > seenUntil) this.rain = undefined;
    if (this.unreadableAt > seenUntil || !this.hasChanged) return;
    for (const time of this.seen.keys()) if (time < seenUntil - HISTORY) this.seen.delete(time);
    const before = { echoes: this.falseEchoes, times: this.past.map(({ time }) => time) };
    const { seen, predicted, echoes } = await this.compute('makeRain', this.map!, this.usable(), before);
    const made = [...seen, ...this.past];
    const past = this.usable().map(({ time }) => made.find((step) => step.time === time)!);
    // Across a long gap, as after a dark spell, a blend would pass for what was seen.
    const first = this.options.keepsGaps
      ? 0
      : past.findLastIndex(({ time }, i) => i === 0 || time - past[i - 1]!.time > OLDEST_PRESENT);
    const steps = [...past.slice(first), ...predicted];
    const { mayBePublished } = this.coverage!.service;
    this.rain = { steps, seenUntil, fadesFrom: seenUntil + NOWCAST_ALONE, mayBePublished };
    this.past = past;
    this.falseEchoes = echoes;
    this.hasChanged = false;
  }

  /** Oldest first. */
  private usable(): PackedFrame[] {
    return [...this.seen.values()].filter((frame) => frame !== null).sort((a, b) => a.time - b.time);
  }
}
