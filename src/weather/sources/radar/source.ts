import { DAY, MINUTE } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import type { Region } from '../../../region/region.ts';
import { CallBudget } from '../../budget/calls.ts';
import { type Requests, Session } from '../../budget/session.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { asFetchError, oldRainFault } from '../../fetch-error.ts';
import { isOfThePresent, OLDEST_PRESENT } from '../../model/forecast.ts';
import type { RainResult, Wishes } from '../../results.ts';
import { publishesRadar } from '../../settings.ts';
import type { OpenSource, Source } from '../../source.ts';
import { HISTORY, RadarFrames } from './frames.ts';
import { FRAME_GAP, FRAMES_FOR_MOTION, LONGEST_LEAD } from './nowcast.ts';
import { type FetchTile, fetchIndex, type ListedFrame, type RadarServer, radarServer } from './server.ts';
import { RAINVIEWER, type RadarService, suggestionFor } from './services.ts';
import type { MapTile } from './tiles.ts';

/** Half of RainViewer's limit, which is per address, so that others in the house have the rest. */
const REQUESTS_PER_MINUTE = 50;
/** A frame is listed some minutes after its time. */
const POLL_WHEN_LATE = 2 * MINUTE;
/** Radars join the network, and drop out of it. */
const COVERAGE_LIFETIME = DAY;

/** A single picture tells a false echo by the frames of these ages, and stops as soon as nothing stands still. */
const TELLING_AGES = [12, 6, 9, 3].map((frames) => frames * FRAME_GAP);

/** Polls a radar server for one map. Nothing of its frames is written to disk. */
export class RadarSource implements Source {
  readonly title: string;
  /** As the latest index has told it. */
  service: RadarService | undefined;
  private readonly server: RadarServer;
  private readonly region: Region;
  private readonly demand: Demand;
  private readonly deps: Dependencies;
  private readonly budget: CallBudget;
  private frames: RadarFrames;
  /** On the elapsed clock. */
  private coverageAt = -Infinity;

  constructor(region: Region, demand: Demand, deps: Dependencies) {
    this.server = radarServer(demand.settings.radar);
    this.title = `Radar from ${this.server.name}`;
    this.region = region;
    this.demand = demand;
    this.deps = deps;
    this.budget = CallBudget.of(this.server, { minute: REQUESTS_PER_MINUTE, hour: Infinity, day: Infinity }, deps);
    this.frames = this.noFrames();
  }

  dueIn({ isWatched }: Wishes): number {
    const lead = (this.demand.stillAt ?? this.deps.clock.now()) - this.deps.clock.now();
    return isWatched && lead <= LONGEST_LEAD && lead >= -HISTORY - OLDEST_PRESENT ? 0 : Infinity;
  }

  async fetch({ publish }: { publish(): void }): Promise<number> {
    const session = new Session(this.budget, this.deps);
    try {
      const latest = await this.poll(session, publish);
      return Math.max(latest + FRAME_GAP - this.deps.clock.now(), 0) + POLL_WHEN_LATE;
    } finally {
      // The ledger is not written again, which spares the card and errs on the safe side.
      session.settle();
      await this.frames.update();
    }
  }

  result(): RainResult {
    const serviceTime = this.budget.ledger.serviceClock.now();
    return { kind: 'rain', credit: (this.service ?? RAINVIEWER).credit, latest: this.frames.rain, serviceTime };
  }

  private noFrames(): RadarFrames {
    const { outside, stillAt } = this.demand;
    return new RadarFrames({ region: this.region, outside, keepsGaps: stillAt !== undefined }, this.deps.compute);
  }

  private noteService(service: RadarService): void {
    if (service === this.service) return;
    // One service's frames must not be shown with the credit and the terms of another.
    if (this.service) this.frames = this.noFrames();
    this.service = service;
    this.coverageAt = -Infinity;
    if (this.demand.isOneOff) return;
    const introduction = `Radar is from ${service.name} (${service.credit.link}). It is ${service.terms}.`;
    this.deps.shared(introduction, () => this.deps.log.info(introduction));
  }

  /** The frames of the last two hours, newest first. */
  private recentOf(listed: ListedFrame[]): ListedFrame[] {
    const now = this.deps.clock.now();
    const past = listed.filter(({ time }) => time - now <= FRAME_GAP).sort((a, b) => b.time - a.time);
    const latest = past[0]?.time ?? -Infinity;
    if (!isOfThePresent(latest, now)) throw oldRainFault(this.title, latest);
    return past.filter(({ time }) => time >= latest - HISTORY);
  }

  /** The frames worth having, in the order in which to fetch them. Each is added before the next is asked for. */
  private async *wantedOf(recent: ListedFrame[], publish: () => void): AsyncGenerator<ListedFrame> {
    const { stillAt } = this.demand;
    const latest = recent[0]!.time;
    if (stillAt === undefined) {
      yield* recent.slice(0, FRAMES_FOR_MOTION);
      const older = recent.slice(FRAMES_FOR_MOTION).filter(({ time }) => !this.frames.has(time));
      // The present need not wait for the past.
      if (older.length > 0) await this.frames.update().then(publish);
      return yield* older;
    }
    // Of the past, two frames on each side, in case one is rejected. The latest tells whether the radar is in order.
    yield* stillAt > latest
      ? recent.slice(0, FRAMES_FOR_MOTION)
      : recent.filter(({ time }) => time === latest || Math.abs(time - stillAt) < 2 * FRAME_GAP);
    for (const age of TELLING_AGES) {
      if (!(await this.frames.hasStillEchoes())) return;
      yield recent.findLast(({ time }) => latest - time <= age)!;
    }
    // Only neighbouring frames show how the other rain moves.
    yield* recent.slice(0, FRAMES_FOR_MOTION);
  }

  /** Gives the time of the latest frame that is listed. */
  private async poll(session: Session, publish: () => void): Promise<number> {
    const { title } = this;
    const { clock, log, signal } = this.deps;
    const mapTiles = await this.frames.mapTiles();
    // One booking covers the usual poll, the index and one frame, so that the ledger is written once.
    const ask = <T>(request: (requests: Requests) => Promise<T>) => session.callOnce(request, 1 + mapTiles.length);
    async function fetchTiles(tiles: MapTile[], fetchTile: FetchTile): Promise<Uint8Array[]> {
      const pngs: Uint8Array[] = [];
      for (const tile of tiles) pngs.push(await ask((requests) => fetchTile(tile, requests)));
      return pngs;
    }

    const { service, frames: listed, fetchCoverage } = await ask((requests) => fetchIndex(this.server, requests));
    this.noteService(service);
    if (this.demand.isForSite && !publishesRadar(this.demand.settings, service)) return clock.now();
    const { frames } = this;
    const recent = this.recentOf(listed);
    if (clock.elapsed() - this.coverageAt > COVERAGE_LIFETIME) {
      const tiles = await frames.mapTiles();
      await frames.setCoverage(service, service.latitudes ? [] : await fetchTiles(tiles, fetchCoverage));
      this.coverageAt = clock.elapsed();
    }
    if (frames.reachedTiles().length === 0) {
      const remedy = suggestionFor(service, this.region.lat) ?? 'Turn radar off.';
      throw new UserError(`No radar of ${service.name} reaches this map.`, remedy);
    }
    let damaged: unknown;
    for await (const { time, fetchTile } of this.wantedOf(recent, publish)) {
      if (frames.has(time)) continue;
      try {
        const isUsable = await frames.add(time, await fetchTiles(frames.reachedTiles(), fetchTile));
        if (!isUsable)
          log.problem(`${title} frames`, `A radar frame from ${service.name} holds false rain, and is left out.`);
      } catch (error) {
        // One bad frame need not cost the others.
        if (damaged || signal.aborted || asFetchError(error, title).kind !== 'data') throw error;
        damaged = error;
      }
    }
    if (damaged) throw damaged;
    if (!isOfThePresent(frames.latestSeen(), clock.now())) throw oldRainFault(title, frames.latestSeen());
    return recent[0]!.time;
  }
}

export const openRadar: OpenSource = (region, demand, deps) => new RadarSource(region, demand, deps);
