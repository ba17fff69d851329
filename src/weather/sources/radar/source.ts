import { DAY, MINUTE } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import type { Region } from '../../../region/region.ts';
import { CallBudget } from '../../budget/calls.ts';
import { type Requests, Session } from '../../budget/session.ts';
import type { Demand } from '../../demand.ts';
import type { Dependencies } from '../../dependencies.ts';
import { asFetchError, FetchError, oldRainFault, retryAfter } from '../../fetch-error.ts';
import { isOfThePresent, OLDEST_PRESENT } from '../../model/forecast.ts';
import type { RainResult, Wishes } from '../../results.ts';
import type { Source } from '../../source.ts';
import { HISTORY, RadarFrames } from './frames.ts';
import { FRAME_GAP, FRAMES_FOR_MOTION, LONGEST_LEAD } from './nowcast.ts';
import { createRainViewer } from './rainviewer.ts';
import type { MapTile, RadarContext, RadarFrame, RadarIndex, RadarService } from './service.ts';

/** The limit is per address, so others in the house may need the rest. */
const SHARE_OF_LIMIT = 0.5;
/** A frame is listed some minutes after its time. */
const POLL_WHEN_LATE = 2 * MINUTE;
/** Radars join the network, and drop out of it. */
const COVERAGE_LIFETIME = DAY;

function contextOf({ name }: RadarService, { getBytes }: Requests): RadarContext {
  return {
    async get(url, limit) {
      const reply = await getBytes(url, limit);
      const { status } = reply;
      if (status === 200) return Buffer.from(reply.bytes);
      if (status === 429) {
        const remedy = 'Its limit counts all who share this internet address.';
        throw new FetchError('quota', `${name} asks for a pause (HTTP 429).`, remedy, {
          wait: retryAfter(reply) ?? MINUTE,
        });
      }
      if (status >= 500)
        throw new FetchError('network', `${name} is unavailable (HTTP ${status}).`, 'Try again later.');
      throw new FetchError('data', `${name} refused a request (HTTP ${status}).`, 'If this lasts, check radar.url.');
    },
  };
}

/** Polls a radar service for one map. Nothing of its frames is written to disk. */
export class RadarSource implements Source {
  readonly title: string;
  readonly introduction: string;
  readonly service: RadarService;
  private readonly stillAt: number | undefined;
  private readonly deps: Dependencies;
  private readonly budget: CallBudget;
  private readonly frames: RadarFrames;
  /** On the elapsed clock. */
  private coverageAt = -Infinity;

  constructor(region: Region, { settings, outside, stillAt }: Demand, deps: Dependencies) {
    const service = createRainViewer(settings.radar);
    const { name, credit, terms, requestsPerMinute } = service;
    this.title = `Radar from ${name}`;
    this.introduction = `Radar is from ${name} (${credit.link}). It is ${terms}.`;
    this.service = service;
    this.stillAt = stillAt;
    this.deps = deps;
    this.budget = CallBudget.of(
      service,
      { minute: requestsPerMinute * SHARE_OF_LIMIT, hour: Infinity, day: Infinity },
      deps,
    );
    this.frames = new RadarFrames(service, { region, outside, keepsGaps: stillAt !== undefined }, deps.compute);
  }

  dueIn({ isWatched }: Wishes): number {
    const lead = (this.stillAt ?? this.deps.clock.now()) - this.deps.clock.now();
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
    return { kind: 'rain', credit: this.service.credit, latest: this.frames.rain, serviceTime };
  }

  /** The frames worth having, newest first. */
  private wantedOf(index: RadarIndex): RadarFrame[] {
    const { stillAt } = this;
    const now = this.deps.clock.now();
    const listed = index.frames.filter(({ time }) => time - now <= FRAME_GAP).sort((a, b) => b.time - a.time);
    const latest = listed[0]?.time ?? -Infinity;
    if (!isOfThePresent(latest, now)) throw oldRainFault(this.title, latest);
    const inHistory = listed.filter(({ time }) => time >= latest - HISTORY);
    if (stillAt === undefined) return inHistory;
    if (stillAt > latest) return inHistory.slice(0, FRAMES_FOR_MOTION);
    // Two frames on each side, in case one is rejected. The latest tells whether the radar is in order.
    return inHistory.filter(({ time }) => time === latest || Math.abs(time - stillAt) < 2 * FRAME_GAP);
  }

  /** Gives the time of the latest frame that is listed. */
  private async poll(session: Session, publish: () => void): Promise<number> {
    const { service, frames, title } = this;
    const { clock, log, signal } = this.deps;
    const mapTiles = await frames.mapTiles();
    // One booking covers the usual poll, the index and one frame, so that the ledger is written once.
    const ask = <T>(request: (context: RadarContext) => Promise<T>) =>
      session.callOnce((requests) => request(contextOf(service, requests)), 1 + mapTiles.length);
    async function fetchTiles(tiles: MapTile[], fetchTile: RadarFrame['fetchTile']): Promise<Uint8Array[]> {
      const pngs: Uint8Array[] = [];
      for (const tile of tiles) pngs.push(await ask((context) => fetchTile(tile, context)));
      return pngs;
    }

    const index = await ask((context) => service.fetchIndex(context));
    const wanted = this.wantedOf(index);
    if (clock.elapsed() - this.coverageAt > COVERAGE_LIFETIME) {
      await frames.setCoverage(await fetchTiles(mapTiles, index.fetchCoverage));
      this.coverageAt = clock.elapsed();
    }
    if (frames.reachedTiles().length === 0) {
      throw new UserError(`No radar of ${service.name} reaches this map.`, 'Turn radar off.');
    }
    let damaged: unknown;
    for (const [i, { time, fetchTile }] of wanted.entries()) {
      if (frames.has(time)) continue;
      // The present need not wait for the past.
      if (i === FRAMES_FOR_MOTION) await frames.update().then(publish);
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
    return wanted[0]!.time;
  }
}
