import { type Cancel, MINUTE, SECOND } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import { createListeners, type Listeners } from '../base/listeners.ts';
import { writtenTime } from '../base/local-time.ts';
import type { Region } from '../region/region.ts';
import { type Composition, compose } from './compose.ts';
import type { Demand } from './demand.ts';
import { type Dependencies, openDependencies, type Surroundings } from './dependencies.ts';
import { asFetchError, backoff } from './fetch-error.ts';
import { logFaults, logWhatIsShown } from './log-changes.ts';
import type { Weather } from './model/weather.ts';
import type { Failure, OpenSource, Source, SourceReport } from './source.ts';
import { SOURCES } from './sources/list.ts';
import { statusOf, type WeatherStatus } from './status.ts';

/** What a source is doing. Times are on the elapsed clock, which never jumps. */
type Activity =
  /** It runs when it says that it is due, but no sooner than `restsUntil`. */
  | { is: 'waiting'; restsUntil: number }
  /** It runs at this time, whatever its schedule says: for a retry, or because the user asked. */
  | { is: 'booked'; at: number }
  | { is: 'fetching'; ended: Promise<void> };

/** One source for one map. */
interface Task {
  source: Source;
  map: MapState;
  activity: Activity;
  failure?: Failure;
}

/** A map's sources at one moment, and what `compose` made of them. */
export interface MapView {
  at: number;
  reports: SourceReport[];
  composition: Composition;
}

interface MapState {
  region: Region;
  tasks: Task[];
  latest?: MapView;
  /** What the listeners were last told of. */
  announced?: Composition;
}

const READY: Activity = { is: 'waiting', restsUntil: -Infinity };
const USUAL_RETRY_PAUSES: [number, number] = [30 * SECOND, 5 * MINUTE];
/** Timers run on elapsed time, and nothing announces that the wall time was set: it has to be looked at. */
const LONGEST_SLEEP = 30 * SECOND;
/** Past this, the panel shows that it is waiting while the cache is read. */
const LONGEST_START = 3 * SECOND;

function pauseAfter(source: Source, { fault, count }: Failure): number {
  const { wait } = fault.details;
  if (typeof wait === 'number') return wait + Math.random() * 3 * SECOND;
  return backoff(count, ...(source.retryPauses?.(fault) ?? USUAL_RETRY_PAUSES));
}

function isSameNews(a: Composition, b: Composition | undefined): boolean {
  const words = ({ weather, faults }: Composition) =>
    [weather.state, weather.problem?.message, ...faults.map((fault) => fault?.message)].join();
  const isSame = (part: 'forecast' | 'home' | 'alerts') => a.weather[part] === b?.weather[part];
  return b !== undefined && isSame('forecast') && isSame('home') && isSame('alerts') && words(a) === words(b);
}

/** Keeps the weather of all maps current. It owns the timer and the retries, and has every result composed. */
export class Runner {
  readonly demand: Demand;
  private readonly deps: Dependencies;
  private readonly maps: MapState[];
  private readonly listeners: Listeners<Region>;
  private tasks: Task[] = [];
  private isWatched = true;
  private loading: Promise<unknown> | undefined;
  /** The wall time less the elapsed time, which changes only when the clock is set. Undefined until the start is over. */
  private clockOffset: number | undefined;
  private cancelTimer: Cancel = () => {};

  private constructor(demand: Demand, surroundings: Surroundings) {
    this.demand = demand;
    this.deps = openDependencies(surroundings);
    this.maps = demand.maps.map((region) => ({ region, tasks: [] }));
    this.listeners = createListeners((error) => surroundings.log.problem('weather listener', explain(error)));
  }

  /** Starts nothing. Throws a UserError for a demand that cannot be met, such as a plan that does not fit its quota. */
  static async open(demand: Demand, surroundings: Surroundings, list: OpenSource[] = SOURCES): Promise<Runner> {
    const runner = new Runner(demand, surroundings);
    for (const map of runner.maps) {
      for (const open of list) {
        const source = await open(map.region, demand, runner.deps);
        if (source) map.tasks.push({ source, map, activity: READY });
      }
    }
    runner.tasks = runner.maps.flatMap(({ tasks }) => tasks);
    return runner;
  }

  /** For the service. Resolves once the main map has the cache's weather; fetching goes on in the background. */
  async start(): Promise<void> {
    const { clock, log } = this.deps;
    if (this.loading) return;
    for (const line of new Set(this.tasks.map(({ source }) => source.introduction))) if (line) log.info(line);
    this.loading = this.load().then(async () => {
      const estimate = this.maps[0]?.tasks.find(({ source }) => source.result().kind === 'estimate');
      if (estimate && this.dueIn(estimate) <= 0) await this.begin(estimate);
      this.clockOffset = clock.now() - clock.elapsed();
      this.wake();
    });
    await new Promise<void>((resolve) => {
      const cancel = clock.after(LONGEST_START, resolve);
      void this.loading?.finally(cancel).then(() => resolve());
    });
  }

  /** For a command, in place of `start`: reads the cache. */
  async load(): Promise<void> {
    const { log, signal } = this.deps;
    for (const { source } of this.tasks) {
      await source.load?.().catch((error) => signal.aborted || log.warn(`${source.title}: ${explain(error)}`));
    }
    for (const map of this.maps) this.publish(map);
  }

  /** For a command: runs the first source that is due until none is. None is tried again. */
  async fetchAll(): Promise<void> {
    const next = () => this.tasks.find((task) => !task.failure && this.dueIn(task) <= 0);
    for (let task = next(); task; task = next()) {
      await this.begin(task);
      this.deps.signal.throwIfAborted();
    }
  }

  async stop(): Promise<void> {
    await this.deps.close();
    // Only now, since the caller may be a listener, after which the timer is set once more.
    this.cancelTimer();
    await this.loading;
    for (const { activity } of [...this.tasks]) if (activity.is === 'fetching') await activity.ended;
    for (const { source } of this.tasks) await source.close?.();
  }

  /** Cheap enough to call for every frame. */
  weather(region: Region): Weather {
    return this.current(this.mapOf(region)).weather;
  }

  view(region: Region): MapView {
    return this.recompose(this.mapOf(region));
  }

  status(region: Region): WeatherStatus {
    const map = this.mapOf(region);
    const { reports, composition, at } = this.recompose(map);
    const dueTimes = map.tasks.map((task) => at + Math.max(this.dueIn(task), 0));
    return statusOf(reports, composition, dueTimes, at);
  }

  /** Hears of a map whenever its weather or a source's fault has changed, also through the mere passing of time. */
  onChange(listener: (region: Region) => void): Cancel {
    return this.listeners.add(listener);
  }

  /** Says whether anybody can see the maps, as is assumed at first. */
  setWatched(isWatched: boolean): void {
    if (isWatched === this.isWatched) return;
    this.isWatched = isWatched;
    // The caller may be a listener that is still being told of a change.
    queueMicrotask(() => this.wake());
  }

  /** Asks the provider now, unless the quota says to wait, and tries again whatever is waiting for the network. */
  refresh(): void {
    // The maps share their spare calls, and nothing is booked until a refresh begins.
    let promised = 0;
    for (const { region, tasks } of this.maps) {
      const { wait } = this.status(region).quota;
      const today = writtenTime(this.deps.clock.now()).slice(0, 10);
      const refusal = `There is no extra refresh: the rest of the quota of ${today} is needed for the schedule.`;
      if (wait?.reason === 'budget') this.deps.log.problem('extra refresh', refusal);
      for (const task of tasks) {
        const result = task.source.result();
        const isProvider = result.kind === 'points' && result.role === 'provider';
        if (!isProvider) {
          if (task.failure?.fault.kind === 'network') this.bookNow(task);
        } else if (!wait && (task.failure || result.calls.spare >= promised + result.plan.calls)) {
          promised += result.plan.calls;
          this.bookNow(task);
        }
      }
    }
    this.wake();
  }

  /** How many sources are fetching, or are waiting inside a fetch. */
  fetchCount(): number {
    return this.tasks.filter(({ activity }) => activity.is === 'fetching').length;
  }

  private mapOf(region: Region): MapState {
    return this.maps.find((map) => map.region.gridId === region.gridId)!;
  }

  private recompose(map: MapState): MapView {
    const { demand, isWatched } = this;
    const now = this.deps.clock.now();
    const reports = map.tasks.map(({ source, failure }) => ({ title: source.title, result: source.result(), failure }));
    const composition = compose(reports, { demand, region: map.region, now, isWatched }, map.latest?.composition);
    map.latest = { at: now, reports, composition };
    return map.latest;
  }

  private current(map: MapState): Composition {
    const { latest } = map;
    const now = this.deps.clock.now();
    return (latest && now >= latest.at && now < latest.composition.changesAt ? latest : this.recompose(map))
      .composition;
  }

  /** Composes a map again, and tells of what has changed. A command tells of its faults itself, once it has ended. */
  private publish(map: MapState): Composition {
    const { reports, composition } = this.recompose(map);
    const { announced } = map;
    if (isSameNews(composition, announced) || this.deps.signal.aborted || this.demand.isOneOff) return composition;
    map.announced = composition;
    const all = this.maps.flatMap(({ latest }) => latest ?? []);
    logFaults(all, this.deps.log);
    logWhatIsShown(reports, composition, announced, this.deps.log);
    this.listeners.emit(map.region);
    return composition;
  }

  private dueIn({ source, map, activity }: Task): number {
    const scheduled = source.dueIn(this.current(map).wishes);
    const elapsed = this.deps.clock.elapsed();
    if (activity.is === 'fetching') return 0;
    if (activity.is === 'booked') return scheduled === Infinity ? Infinity : activity.at - elapsed;
    return Math.max(scheduled, activity.restsUntil - elapsed);
  }

  private bookNow(task: Task): void {
    if (task.activity.is !== 'fetching') task.activity = { is: 'booked', at: -Infinity };
  }

  /** A wrong date fails every certificate, and makes good weather look out of date. So all is worth another try. */
  private noticeClockJump(offsetBefore: number): void {
    this.clockOffset = this.deps.clock.now() - this.deps.clock.elapsed();
    if (Math.abs(this.clockOffset - offsetBefore) < MINUTE) return;
    for (const task of this.tasks) {
      if (task.failure) this.bookNow(task);
      else if (task.activity.is === 'waiting') task.activity = READY;
    }
  }

  private mustWait({ source, activity }: Task): boolean {
    const isRival = (other: Task) => other.source.title === source.title && other.activity.is === 'fetching';
    return activity.is === 'fetching' || Boolean(source.takesTurns && this.tasks.some(isRival));
  }

  /** Begins all that is due, and gives the time until the next thing is. */
  private beginAllDue(): number {
    let sleep = Math.min(...this.maps.map((map) => this.publish(map).changesAt - this.deps.clock.now()));
    for (const task of this.tasks) {
      const wait = this.mustWait(task) ? Infinity : this.dueIn(task);
      if (wait <= 0) void this.begin(task);
      else sleep = Math.min(sleep, wait);
    }
    return sleep;
  }

  private wake(): void {
    const { clock, signal, log } = this.deps;
    if (this.clockOffset === undefined || signal.aborted) return;
    this.noticeClockJump(this.clockOffset);
    let sleep = LONGEST_SLEEP;
    try {
      sleep = Math.min(sleep, this.beginAllDue());
      log.recovered('weather', 'The weather is updated again.');
    } catch (error) {
      // A restart would meet the same fault, and would take the page with it.
      log.problem('weather', `The weather cannot be updated: ${explain(error)}`);
    }
    this.cancelTimer();
    this.cancelTimer = clock.after(Math.ceil(sleep), () => this.wake());
  }

  private begin(task: Task): Promise<void> {
    // The fetch starts a moment later, so that it finds its own activity set when it publishes.
    const ended = Promise.resolve().then(async () => {
      task.activity = await this.fetch(task);
      // Before the start is over, and in a command, nothing else would compose the new result.
      if (this.clockOffset === undefined) this.publish(task.map);
      this.wake();
    });
    task.activity = { is: 'fetching', ended };
    return ended;
  }

  /** Gives what the source does next. */
  private async fetch(task: Task): Promise<Activity> {
    const { source, map, failure } = task;
    const { clock, signal } = this.deps;
    const publish = () => {
      this.wake();
      return this.recompose(map).composition.wishes;
    };
    try {
      const rest = await source.fetch({ failure, publish });
      task.failure = undefined;
      return { is: 'waiting', restsUntil: clock.elapsed() + (rest ?? 0) };
    } catch (error) {
      if (signal.aborted) return READY;
      task.failure = { fault: asFetchError(error, source.title), count: (failure?.count ?? 0) + 1 };
      return { is: 'booked', at: clock.elapsed() + pauseAfter(source, task.failure) };
    }
  }
}
