import { DAY, MINUTE, SECOND } from '../../../base/clock.ts';
import { explain, UserError } from '../../../base/errors.ts';
import { writtenTime } from '../../../base/local-time.ts';
import { runInSlices } from '../../../base/slices.ts';
import type { Region } from '../../../region/region.ts';
import { asFetchError, backoff, type FetchError } from '../../fetch-error.ts';
import { type FineRain, type Forecast, type RainStep, withFineRain } from '../../model/forecast.ts';
import type { Dependencies, RadarFrame, RadarIndex, RadarSource, Task } from '../../source.ts';
import {
  coarsePicture,
  FRAME_GAP,
  FRAMES_FOR_MOTION,
  LONGEST_LEAD,
  NOWCAST_ALONE,
  nowcast,
  OLDEST_PRESENT,
  type RecentRain,
  stepOf,
} from './nowcast.ts';
import { hasFalseRain } from './reflectivity.ts';
import { createRadarRequests } from './requests.ts';
import { averageOverLeds, type Mosaic, pasteTile, planMosaic } from './tiles.ts';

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
  rain(): Pick<FineRain, 'steps' | 'seenUntil'> | undefined;
  /** What went wrong in the latest poll. */
  fault(): FetchError | undefined;
  /** Why the radar is not on show, or else what is wrong with the latest poll. */
  error(): string | null;
  /** Milliseconds until time alone changes `over`. */
  changesIn(): number;
}

const HISTORY = 12 * FRAME_GAP;
/** A frame is listed some minutes after its time. */
const POLL_WHEN_LATE = 2 * MINUTE;
const FIRST_RETRY = 30 * SECOND;
const LONGEST_RETRY = 5 * MINUTE;
/** A slow server must not keep the loop from the other sources for longer. */
const LONGEST_RUN = 20 * SECOND;
/** Radars join the network, and drop out of it. */
const COVERAGE_LIFETIME = DAY;

/** A mosaic, with only the tiles that some radar reaches. */
interface Coverage {
  mosaic: Mosaic;
  /** A dry picture. */
  levels: Uint8Array;
  fetchedAt: number;
}

const tooOld = ({ name }: RadarSource, time: number | undefined) =>
  new UserError(
    time === undefined
      ? `${name} has no usable radar frame of the present.`
      : `The latest usable radar from ${name} is of ${writtenTime(time)} UTC, over 30 minutes ago.`,
    'If this lasts, check the system clock.',
  );

export function createRadarClient(source: RadarSource, options: RadarOptions, deps: Dependencies): RadarClient {
  const { region, outside, onlyAt, onWait, isWatched = () => true } = options;
  const { clock, log, signal } = deps;
  const requests = createRadarRequests(source, onWait, deps);
  const topic = `radar from ${source.name}`;
  /** By time; null for a frame that was rejected, so that it is not fetched again. */
  const seen = new Map<number, RainStep | null>();
  let plan: Mosaic | undefined;
  let coverage: Coverage | undefined;
  let recent: RecentRain | undefined;
  let predicted: { from?: RecentRain; steps: RainStep[] } = { steps: [] };
  let rain: ReturnType<RadarClient['rain']>;
  let overlaid = new WeakMap<Forecast, Forecast>();
  let fault: FetchError | undefined;
  let failures = 0;
  let dueAt = Number.NEGATIVE_INFINITY;

  /** A frame from the future means a wrong clock, and is no more the present than an old one. */
  const isPresent = (time: number) => clock.now() - time <= OLDEST_PRESENT && time - clock.now() <= FRAME_GAP;
  const latestSeen = () => Math.max(...[...seen].flatMap(([time, step]) => (step ? [time] : [])));

  async function fetchCoverage(mosaic: Mosaic, index: RadarIndex): Promise<Coverage> {
    const levels = new Uint8Array(mosaic.width * mosaic.height);
    const tiles: Mosaic['tiles'] = [];
    for (const tile of mosaic.tiles) {
      const mask = await index.fetchCoverage(tile, requests);
      await runInSlices(pasteTile(mosaic, tile, mask, levels), signal);
      if (mask.includes(0)) tiles.push(tile);
    }
    const { precipitation } = stepOf(region, 0, await runInSlices(averageOverLeds(mosaic, levels), signal));
    const isReached = (outside ? levels : precipitation).includes(0);
    return { mosaic: { ...mosaic, tiles: isReached ? tiles : [] }, levels, fetchedAt: clock.elapsed() };
  }

  async function fetchFrame(frame: RadarFrame, { mosaic, levels: dry }: Coverage): Promise<void> {
    const { time } = frame;
    const levels = dry.slice();
    for (const tile of mosaic.tiles) {
      await runInSlices(pasteTile(mosaic, tile, await frame.fetchTile(tile, requests), levels), signal);
    }
    if (await runInSlices(hasFalseRain(levels, mosaic), signal)) {
      log.problem(`${topic} frames`, `A radar frame from ${source.name} holds false rain, and is left out.`);
      seen.set(time, null);
      return;
    }
    seen.set(time, stepOf(region, time, await runInSlices(averageOverLeds(mosaic, levels), signal), outside));
    const isRecent = (picture: { time: number }) => latestSeen() - picture.time <= OLDEST_PRESENT;
    if (!isRecent(frame)) return;
    const picture = await runInSlices(coarsePicture(mosaic, time, levels), signal);
    const pictures = [...(recent?.pictures ?? []), picture]
      .sort((a, b) => a.time - b.time)
      .filter(isRecent)
      .slice(-FRAMES_FOR_MOTION);
    if (pictures.includes(picture))
      recent = { pictures, levels: pictures.at(-1) === picture ? levels : recent!.levels };
  }

  /** Makes the frames in hand into the rain on show. */
  async function update(): Promise<void> {
    const seenUntil = latestSeen();
    for (const time of seen.keys()) if (time < seenUntil - HISTORY) seen.delete(time);
    if (!coverage || !recent) return;
    if (predicted.from !== recent) {
      const steps = await runInSlices(nowcast(region, coverage.mosaic, recent, outside), signal);
      predicted = { from: recent, steps };
    }
    const past = [...seen.values()].filter((step) => step !== null).sort((a, b) => a.time - b.time);
    // Across a long gap, as after a dark spell, a blend would pass for what was seen.
    const isAfterGap = (step: RainStep, i: number) => i === 0 || step.time - past[i - 1]!.time > OLDEST_PRESENT;
    const first = onlyAt === undefined ? past.findLastIndex(isAfterGap) : 0;
    const steps = [...past.slice(first), ...predicted.steps];
    if (steps.length === rain?.steps.length && steps.at(-1) === rain.steps.at(-1)) return;
    rain = { steps, seenUntil };
    overlaid = new WeakMap();
  }

  /** The frames worth having, newest first. */
  function wantedOf({ frames }: RadarIndex): RadarFrame[] {
    const listed = frames.filter(({ time }) => time - clock.now() <= FRAME_GAP).sort((a, b) => b.time - a.time);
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
    plan ??= await runInSlices(planMosaic(region, source, outside), signal);
    // One booking covers the usual poll, the index and one frame, so that the ledger is written once.
    let wait = await requests.book(1 + plan.tiles.length);
    if (wait > 0) return wait;
    const index = await source.fetchIndex(requests);
    const wanted = wantedOf(index);
    if (!coverage || clock.elapsed() - coverage.fetchedAt > COVERAGE_LIFETIME) {
      coverage = await fetchCoverage(plan, index);
    }
    if (coverage.mosaic.tiles.length === 0) {
      throw new UserError(`No radar of ${source.name} reaches this map.`, 'Turn radar off.');
    }
    let damaged: unknown;
    for (const [i, frame] of wanted.entries()) {
      if (seen.has(frame.time)) continue;
      // The present need not wait for the past.
      if (i === FRAMES_FOR_MOTION && options.onPreview) await update().then(options.onPreview);
      if (!onWait && clock.elapsed() - began > LONGEST_RUN) return SECOND;
      wait = await requests.book(coverage.mosaic.tiles.length);
      if (wait > 0) return wait;
      // One bad frame need not cost the others.
      await fetchFrame(frame, coverage).catch((error) => {
        if (damaged || signal.aborted || asFetchError(error, source.name).kind !== 'data') throw error;
        damaged = error;
      });
    }
    if (damaged) throw damaged;
    if (!isPresent(latestSeen())) throw tooOld(source, Number.isFinite(latestSeen()) ? latestSeen() : undefined);
    return Math.max(wanted[0]!.time + FRAME_GAP - clock.now(), 0) + POLL_WHEN_LATE;
  }

  function error(): string | null {
    if (rain && isPresent(rain.seenUntil)) return fault ? explain(fault) : null;
    const paused = !isWatched() && 'Radar is not fetched while the panel is dark and nobody watches.';
    const cause = paused || (fault ? explain(fault) : rain && explain(tooOld(source, rain.seenUntil)));
    return cause ? `${cause} The model's rain shows instead.` : null;
  }

  return {
    error,
    rain: () => rain,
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
        wait = await poll().finally(requests.close).finally(update);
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
      if (!rain || !isPresent(rain.seenUntil)) return forecast;
      if (!overlaid.has(forecast)) {
        const fineRain = { ...rain, fadesFrom: rain.seenUntil + NOWCAST_ALONE };
        overlaid.set(forecast, withFineRain(forecast, fineRain, [source.credit]));
      }
      return overlaid.get(forecast)!;
    },
    changesIn: () => (rain && isPresent(rain.seenUntil) ? rain.seenUntil + OLDEST_PRESENT + 1 - clock.now() : Infinity),
  };
}
