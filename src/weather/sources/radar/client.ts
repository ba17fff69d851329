import { DAY, MINUTE, SECOND } from '../../../base/clock.ts';
import { explain, UserError } from '../../../base/errors.ts';
import { writtenTime } from '../../../base/local-time.ts';
import type { Region } from '../../../region/region.ts';
import { asFetchError, backoff, type FetchError } from '../../fetch-error.ts';
import { type Forecast, withFineRain } from '../../model/forecast.ts';
import type { Dependencies, Task } from '../../source.ts';
import { HISTORY, RadarFrames, type RadarRain } from './frames.ts';
import { FRAME_GAP, FRAMES_FOR_MOTION, LONGEST_LEAD, NOWCAST_ALONE, OLDEST_PRESENT } from './nowcast.ts';
import { createRadarRequests } from './requests.ts';
import type { MapTile, RadarFrame, RadarIndex, RadarService } from './service.ts';

export interface RadarOptions {
  region: Region;
  /** Whether the unlit pixels are wanted too. */
  outside?: boolean;
  /** Set for one picture, which needs only the frames that bear on its time. */
  onlyAt?: number;
  /** Set for a command, which waits for the rate limit. The service comes back later instead. */
  onWait?(source: { name: string }, length: number): void;
  /** Nothing is fetched while nobody would see it. */
  isWatched?(): boolean;
  /** Shows what is in hand, before a wait for the radar's server. */
  onPreview?(): Promise<void>;
}

/** Keeps the radar's last two hours and the nowcast in memory. Nothing of them is written to disk. */
export interface RadarClient extends Task {
  /** `forecast` with the radar's rain, or itself while the radar is too old. The same inputs give the same object. */
  over(forecast: Forecast): Forecast;
  /** The steps in hand, however old. */
  rain(): RadarRain | undefined;
  /** What went wrong in the latest poll. */
  fault(): FetchError | undefined;
  /** Why the radar is not on show, or else what is wrong with the latest poll. */
  error(): string | null;
  /** Milliseconds until time alone changes `over`. */
  changesIn(): number;
}

/** A frame is listed some minutes after its time. */
const POLL_WHEN_LATE = 2 * MINUTE;
const FIRST_RETRY = 30 * SECOND;
const LONGEST_RETRY = 5 * MINUTE;
/** A slow server must not keep the loop from the other sources for longer. */
const LONGEST_RUN = 20 * SECOND;
/** Radars join the network, and drop out of it. */
const COVERAGE_LIFETIME = DAY;

const tooOld = ({ name }: RadarService, time: number | undefined) =>
  new UserError(
    time === undefined
      ? `${name} has no usable radar frame of the present.`
      : `The latest usable radar from ${name} is of ${writtenTime(time)} UTC, over 30 minutes ago.`,
    'If this lasts, check the system clock.',
  );

export function createRadarClient(source: RadarService, options: RadarOptions, deps: Dependencies): RadarClient {
  const { region, outside, onlyAt, onWait, isWatched = () => true } = options;
  const { clock, log, signal } = deps;
  const requests = createRadarRequests(source, onWait, deps);
  const topic = `radar from ${source.name}`;
  const frames = new RadarFrames(source, { region, outside, keepsGaps: onlyAt !== undefined }, deps.compute);
  let coverageAt = Number.NEGATIVE_INFINITY;
  const overlaid = new WeakMap<Forecast, Forecast>();
  let fault: FetchError | undefined;
  let failures = 0;
  let dueAt = Number.NEGATIVE_INFINITY;

  /** A frame from the future means a wrong clock, and is no more the present than an old one. */
  const isPresent = (time: number) => clock.now() - time <= OLDEST_PRESENT && time - clock.now() <= FRAME_GAP;

  async function fetchTiles(tiles: MapTile[], fetchTile: RadarFrame['fetchTile']): Promise<Uint8Array[]> {
    const pngs: Uint8Array[] = [];
    for (const tile of tiles) pngs.push(await fetchTile(tile, requests));
    return pngs;
  }

  async function fetchFrame({ time, fetchTile }: RadarFrame): Promise<void> {
    if (await frames.add(time, await fetchTiles(frames.reachedTiles(), fetchTile))) return;
    log.problem(`${topic} frames`, `A radar frame from ${source.name} holds false rain, and is left out.`);
  }

  /** The frames worth having, newest first. */
  function wantedOf(index: RadarIndex): RadarFrame[] {
    const listed = index.frames.filter(({ time }) => time - clock.now() <= FRAME_GAP).sort((a, b) => b.time - a.time);
    const latest = listed[0]?.time;
    if (latest === undefined || !isPresent(latest)) throw tooOld(source, latest);
    const inHistory = listed.filter(({ time }) => time >= latest - HISTORY);
    if (onlyAt === undefined) return inHistory;
    if (onlyAt > latest) return inHistory.slice(0, FRAMES_FOR_MOTION);
    // Two frames on each side, in case one is rejected. The latest tells whether the radar is in order.
    return inHistory.filter(({ time }) => time === latest || Math.abs(time - onlyAt) < 2 * FRAME_GAP);
  }

  /** Gives the time until the next poll. */
  async function poll(): Promise<number> {
    const began = clock.elapsed();
    const tiles = await frames.mapTiles();
    // One booking covers the usual poll, the index and one frame, so that the ledger is written once.
    let wait = await requests.book(1 + tiles.length);
    if (wait > 0) return wait;
    const index = await source.fetchIndex(requests);
    const wanted = wantedOf(index);
    if (clock.elapsed() - coverageAt > COVERAGE_LIFETIME) {
      await frames.setCoverage(await fetchTiles(tiles, index.fetchCoverage));
      coverageAt = clock.elapsed();
    }
    if (frames.reachedTiles().length === 0) {
      throw new UserError(`No radar of ${source.name} reaches this map.`, 'Turn radar off.');
    }
    let damaged: unknown;
    for (const [i, frame] of wanted.entries()) {
      if (frames.has(frame.time)) continue;
      // The present need not wait for the past.
      if (i === FRAMES_FOR_MOTION && options.onPreview) await frames.update().then(options.onPreview);
      if (!onWait && clock.elapsed() - began > LONGEST_RUN) return SECOND;
      wait = await requests.book(frames.reachedTiles().length);
      if (wait > 0) return wait;
      // One bad frame need not cost the others.
      await fetchFrame(frame).catch((error) => {
        if (damaged || signal.aborted || asFetchError(error, source.name).kind !== 'data') throw error;
        damaged = error;
      });
    }
    if (damaged) throw damaged;
    const latest = frames.latestSeen();
    if (!isPresent(latest)) throw tooOld(source, Number.isFinite(latest) ? latest : undefined);
    return Math.max(wanted[0]!.time + FRAME_GAP - clock.now(), 0) + POLL_WHEN_LATE;
  }

  function error(): string | null {
    const { rain } = frames;
    if (rain && isPresent(rain.seenUntil)) return fault ? explain(fault) : null;
    const paused = !isWatched() && 'Radar is not fetched while the panel is dark and nobody watches.';
    const cause = paused || (fault ? explain(fault) : rain && explain(tooOld(source, rain.seenUntil)));
    return cause ? `${cause} The model's rain shows instead.` : null;
  }

  return {
    error,
    rain: () => frames.rain,
    fault: () => fault,
    dueIn: () => (isWatched() ? dueAt - clock.elapsed() : Number.POSITIVE_INFINITY),
    async run() {
      if (
        onlyAt !== undefined &&
        (onlyAt > clock.now() + LONGEST_LEAD || onlyAt < clock.now() - HISTORY - OLDEST_PRESENT)
      ) {
        dueAt = Number.POSITIVE_INFINITY;
        return;
      }
      await options.onPreview?.();
      let wait: number;
      try {
        wait = await poll()
          .finally(requests.close)
          .finally(() => frames.update());
        fault = undefined;
        failures = 0;
        log.recovered(topic, `Radar from ${source.name} is arriving again.`);
      } catch (thrown) {
        signal.throwIfAborted();
        fault = asFetchError(thrown, source.name);
        wait = Math.max(backoff(++failures, FIRST_RETRY, LONGEST_RETRY), requests.blockedFor());
        log.problem(topic, error()!);
      }
      dueAt = clock.elapsed() + wait;
    },
    over(forecast) {
      const { rain } = frames;
      if (!rain || !isPresent(rain.seenUntil)) return forecast;
      if (overlaid.get(forecast)?.fineRain?.steps !== rain.steps) {
        const fineRain = { ...rain, fadesFrom: rain.seenUntil + NOWCAST_ALONE };
        overlaid.set(forecast, withFineRain(forecast, fineRain, [source.credit]));
      }
      return overlaid.get(forecast)!;
    },
    changesIn() {
      const { rain } = frames;
      return rain && isPresent(rain.seenUntil) ? rain.seenUntil + OLDEST_PRESENT + 1 - clock.now() : Infinity;
    },
  };
}
