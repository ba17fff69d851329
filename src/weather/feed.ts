import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { type Cancel, MINUTE } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import { createListeners } from '../base/listeners.ts';
import { writtenTime } from '../base/local-time.ts';
import { type QuotaStatus, quotaStatusOf } from './budget/calls.ts';
import { clientsToAsk } from './failover.ts';
import { type FeedOptions, type FetchPolicy, openSources } from './map-sources.ts';
import type { Weather } from './model/forecast.ts';
import { dependenciesOf } from './source.ts';
import { heightsTask } from './sources/heights.ts';
import type { ProviderClient } from './sources/points/client.ts';
import { describePlans } from './sources/points/plan.ts';

export interface GridStatus {
  /** The grid on show, if one is. */
  shown?: { model: string; runAt: number };
  /** Why the latest try for a grid failed. */
  error?: string;
  megabytesToday: number;
  megabytesPerDay: number;
}

/** The weather of one region, kept current inside the quota. */
export interface WeatherFeed {
  /** Resolves once the cache is loaded, without touching the network. Fetching goes on in the background. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Cheap enough to call for every frame. */
  current(): Weather;
  quota(): QuotaStatus;
  /** Undefined for a map that uses no grids. */
  grids(): GridStatus | undefined;
  /** Why the radar is not on show, or else what is wrong with it. Null when all is well, or it is off. */
  radarError(): string | null;
  /** Radar is fetched only while somebody can see it, as is assumed at first. */
  setWatched(isWatched: boolean): void;
  /** Asks for a refresh now. It is not made while `quota().wait` is set. */
  refresh(): void;
  /** Called whenever `current()` or the grids' or the radar's error has changed, also through the mere passing of time. */
  onChange(listener: () => void): Cancel;
}

const SERVICE: FetchPolicy = { firstTries: 1, failuresUntilDown: 2, enough: 1 };
/** Timers run on elapsed time, and nothing announces that the wall time was set: it has to be looked at. */
const LONGEST_SLEEP = MINUTE;
const LARGEST_CLOCK_ERROR = 30 * MINUTE;

/** The service's loop: a turn whenever something is due, and sleep in between. */
export function createFeed(options: FeedOptions): WeatherFeed {
  const { clock, log } = options;
  const stopping = new AbortController();
  const { signal } = stopping;
  const deps = { ...dependenciesOf(options), signal, pause };
  let isWatched = true;
  const sources = openSources(options, { ...SERVICE, onPreview: showBest, isWatched: () => isWatched }, deps);
  const { clients, configured, current } = sources;
  const listeners = createListeners((error) => log.problem('weather listener', explain(error)));
  const gridError = () => sources.grids()?.fault() && explain(sources.grids()?.fault());
  const radarError = () => sources.radar()?.error() ?? null;
  const gridAndRadarErrors = () => `${gridError()} ${radarError()}`;
  let announced = current();
  let announcedErrors = gridAndRadarErrors();
  let isInTurn = false;
  let wake = () => {};
  let starting: Promise<void> | undefined;
  let running: Promise<void> | undefined;

  function announce(): void {
    const { state, forecast, problem } = announced;
    announced = current();
    const isSame =
      state === announced.state && forecast === announced.forecast && problem?.message === announced.problem?.message;
    const errors = gridAndRadarErrors();
    const hasNewErrors = errors !== announcedErrors;
    announcedErrors = errors;
    if ((!isSame || hasNewErrors) && !signal.aborted) listeners.emit();
  }

  /** Waits for up to `length`, and less when woken or when time changes the weather. */
  async function sleep(length: number): Promise<void> {
    signal.throwIfAborted();
    await new Promise<void>((resolve) => {
      const changesIn = Math.min(sources.forecast.changesIn(), sources.radar()?.changesIn() ?? Infinity);
      const cancel = clock.after(Math.ceil(Math.min(length, changesIn, LONGEST_SLEEP)), resolve);
      wake = () => {
        cancel();
        resolve();
      };
    });
    signal.throwIfAborted();
    announce();
  }

  async function pause(length: number): Promise<void> {
    const end = clock.elapsed() + length;
    while (clock.elapsed() < end) await sleep(end - clock.elapsed());
  }

  function logChangeOfSource(hadWeather: boolean, client: ProviderClient): void {
    const { name, kind } = client.source;
    if (client === clients.main) {
      if (hadWeather) log.info(`Showing the weather from ${name}.`);
    } else if (kind === 'demo') log.warn('DEMO: showing simulated weather until live weather arrives.');
    else log.info(`Showing the weather from ${name}, the fallback.`);
  }

  function logHealth({ source: { name, address = '' }, fault, quota }: ProviderClient): void {
    const topic = `weather from ${name} ${address}`;
    if (fault()) {
      log.problem(topic, explain(fault()));
      return;
    }
    log.recovered(topic, `Weather from ${name} is arriving again.`);
    // A clock that is some hours ahead still falls inside the series, and would show the future as the present.
    const error = quota.ledger.clockError();
    const cause = `The system clock is over half an hour ${error > 0 ? 'ahead of' : 'behind'} that of ${name}.`;
    if (Math.abs(error) < LARGEST_CLOCK_ERROR) log.recovered(`clock ${name}`, 'The system clock is right again.');
    else log.problem(`clock ${name}`, `${cause} The map goes by it, so set it (sudo timedatectl set-ntp true).`);
  }

  function logGridHealth(): void {
    const error = gridError();
    if (error) log.problem('grids', error);
    else log.recovered('grids', 'Model grids are arriving again.');
  }

  /** Weather that cannot be made into a map must not hold up the refresh that would replace it. */
  async function showBest(isUrgent = false): Promise<void> {
    const before = sources.forecast.client();
    const gridBefore = sources.forecast.grid();
    try {
      await sources.showBest(isUrgent);
      log.recovered('estimate', 'The weather is made into a map again.');
    } catch (error) {
      if (!signal.aborted) log.problem('estimate', `The weather cannot be made into a map: ${explain(error)}`);
    }
    const client = sources.forecast.client();
    if (client && client !== before) logChangeOfSource(Boolean(before ?? gridBefore), client);
    const model = sources.forecast.grid()?.model;
    if (model && model !== gridBefore?.model) log.info(`Showing the grid of the model ${model}.`);
    announce();
  }

  async function run(): Promise<void> {
    // The first frame goes out before anything else is begun.
    await yieldToEvents();
    // It fails only when the feed is stopped while a grid is being read.
    await sources.load().catch((error) => signal.aborted || Promise.reject(error));
    await showBest();
    const quotas = configured.map(({ quota }) => quota);
    const extra = [heightsTask(sources.heights, options.settings, quotas, deps, Boolean(sources.gridSource))];
    let clockOffset = clock.now() - clock.elapsed();
    while (!signal.aborted) {
      try {
        const hasClockJumped = Math.abs(clock.now() - clock.elapsed() - clockOffset) > MINUTE;
        clockOffset = clock.now() - clock.elapsed();
        // A wrong date fails every certificate, so a time that has just been set is worth another try.
        if (hasClockJumped && clients.main.failure()?.kind === 'network') clients.main.hurry();
        if (hasClockJumped) sources.grids()?.hurry();
        isInTurn = true;
        await sources.turn(extra).finally(() => {
          isInTurn = false;
        });
        for (const client of clientsToAsk(clients, clock.now())) logHealth(client);
        logGridHealth();
        await showBest();
        log.recovered('weather', 'The weather is updated again.');
        const wait = sources.nextTurnIn(extra);
        if (wait > 0) await sleep(wait);
      } catch (error) {
        if (!signal.aborted) log.problem('weather', `The weather cannot be updated: ${explain(error)}`);
        await pause(MINUTE).catch(() => {});
      }
    }
  }

  async function start(): Promise<void> {
    log.info(describePlans(sources.plans));
    const megabytes = gridStatus()?.megabytesPerDay;
    if (megabytes) log.info(`Model grids take over from most of those points, for up to ${megabytes} MB a day.`);
    await Promise.all(configured.map((client) => client.load(true)));
    await showBest(true);
    running = run();
  }

  function gridStatus(): GridStatus | undefined {
    if (!sources.gridSource) return undefined;
    const grid = current().forecast ? sources.forecast.grid() : undefined;
    return {
      shown: grid && { model: grid.model, runAt: grid.runAt },
      error: gridError(),
      megabytesToday: Math.round((sources.grids()?.bytesToday() ?? 0) / 1e5) / 10,
      megabytesPerDay: sources.gridSource.bytesPerDay / 1e6,
    };
  }

  /** Why the provider cannot be asked right now, and until when. */
  function waitOfMain(): QuotaStatus['wait'] {
    const { quota, plan, failure, dueIn } = clients.main;
    const blockedFor = quota.ledger.blockedFor();
    if (blockedFor > 0) return { reason: 'provider', until: Math.round(clock.now() + blockedFor) };
    // A retry after an outage is a small probe. One after weather that was no good is a whole refresh.
    const isProbe = failure() && failure()?.details.wait === undefined;
    const isAffordable = failure()?.kind !== 'quota' && (isProbe || quota.spare() >= plan.calls);
    return isAffordable || dueIn() <= 0 ? undefined : { reason: 'budget', until: Math.round(clock.now() + dueIn()) };
  }

  return {
    current,
    onChange: listeners.add,
    radarError,
    setWatched(next) {
      if (next === isWatched) return;
      isWatched = next;
      if (sources.radar()) wake();
    },
    grids: gridStatus,
    quota() {
      const { quota, dueIn, planInUse } =
        configured.find((client) => client === sources.forecast.client()) ?? clients.main;
      const totalToday = configured.reduce((sum, client) => sum + client.quota.madeToday(), 0);
      const nextRefreshAt = Math.round(clock.now() + Math.max(dueIn(), quota.ledger.blockedFor()));
      return { ...quotaStatusOf(planInUse(), quota), totalToday, nextRefreshAt, wait: waitOfMain() };
    },
    start() {
      starting ??= start();
      return starting;
    },
    async stop() {
      stopping.abort();
      wake();
      await starting;
      await running;
      for (const client of configured) await client.close();
      await sources.grids()?.close();
    },
    refresh() {
      const wait = waitOfMain();
      const reason = `the rest of the quota of ${writtenTime(clock.now()).slice(0, 10)} is needed for the schedule`;
      if (wait?.reason === 'budget') log.problem('extra refresh', `There is no extra refresh: ${reason}.`);
      if (wait || (isInTurn && clients.main.dueIn() <= 0)) return;
      clients.main.hurry();
      sources.grids()?.hurry();
      wake();
    },
  };
}
