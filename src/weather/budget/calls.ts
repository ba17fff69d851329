import { HOUR, MINUTE } from '../../base/clock.ts';
import { writtenTime } from '../../base/local-time.ts';
import { keyOf, openDocument, openStore } from '../cache/store.ts';
import type { Dependencies } from '../dependencies.ts';
import { FetchError } from '../fetch-error.ts';
import { type Allowance, Ledger } from './ledger.ts';
import type { Schedule } from './schedule.ts';

/** What a budget needs to know of its service. */
export interface MeteredService {
  name: string;
  address?: string;
}

/** The calls that one source of one map makes on each run of its schedule. */
export interface Need {
  calls: number;
  schedule: Schedule;
}

/** Tells one server from another, without any password in its address. */
export function serverKey({ name, address }: MeteredService, ...more: string[]): string {
  const url = address === undefined ? undefined : new URL(address);
  return keyOf(name, url ? url.origin + url.pathname + url.search : '', ...more);
}

/** A run that fell due this long ago may still be under way. */
const LONGEST_RUN = 10 * MINUTE;

/** One service's calls, shared among all maps, so that nothing done now starves any map's later refreshes. */
export class CallBudget {
  readonly name: string;
  readonly allowance: Allowance;
  readonly ledger: Ledger;
  private readonly deps: Dependencies;
  private readonly needs: Need[] = [];

  /** The budget that every source of this service uses. */
  static of(service: MeteredService, allowance: Allowance, deps: Dependencies): CallBudget {
    const key = `calls ${serverKey(service)} ${Object.values(allowance)}`;
    return deps.shared(key, () => new CallBudget(service, allowance, deps));
  }

  private constructor(service: MeteredService, allowance: Allowance, deps: Dependencies) {
    this.name = service.name;
    this.allowance = allowance;
    this.deps = deps;
    // Where nothing can be overspent, the count is not worth a write.
    const store = Object.values(allowance).some(Number.isFinite) ? deps.store : openStore();
    this.ledger = new Ledger({
      document: openDocument(store, `ledger-${serverKey(service)}.json`, deps.log),
      allowance,
      clock: deps.clock,
      leftWhenDamaged: () => this.neededToday() + this.neededInARound(),
    });
  }

  /** Sets calls aside for every run that is still to come. */
  reserve(need: Need): void {
    this.needs.push(need);
  }

  /** What is left beyond the needs of today's scheduled runs. */
  spare(): number {
    return this.ledger.left('day') - this.neededToday();
  }

  /** What a run may spend now: the spare calls, or when those are short, an even share. */
  forRun(need: Need): number {
    return Math.min(this.forRunToday(need), this.ledger.left('hour'));
  }

  /** What work that can wait, such as terrain heights, may spend now. */
  forExtras(): number {
    const { ledger } = this;
    // One more round is kept for retries and the user, until the day's last is done or the day is nearly over.
    const keepsRound = this.neededToday() > 0 && ledger.untilEndOf('day') > HOUR;
    const today = ledger.left('day') - this.neededToday(LONGEST_RUN) - (keepsRound ? this.neededInARound() : 0);
    const thisHour = ledger.left('hour') - this.sum(({ calls, schedule }) => calls * schedule.runsInBusiestHour);
    return ledger.blockedFor() > 0 ? 0 : Math.min(today, thisHour);
  }

  /** The fault to report when a run cannot be afforded. */
  usedUp(need?: Need): FetchError {
    const isHourly = this.ledger.left('hour') < (need ? this.forRunToday(need) : this.ledger.left('day'));
    const cause = `${isHourly ? "This hour's" : "Today's"} share of the quota of ${this.name} is used up.`;
    const remedy = `It is renewed ${isHourly ? 'on the hour' : 'at 00:00 UTC'}. On a paid plan, set provider.limits.`;
    const wait = Math.min(this.ledger.untilEndOf('hour'), need?.schedule.shortestGap ?? HOUR);
    return new FetchError('quota', cause, remedy, { wait });
  }

  /** A refusal outlasts a restart, and holds for commands too. `first` is the refusal itself, if it was heard here. */
  refuseWhileBlocked(first?: FetchError): void {
    const wait = this.ledger.blockedFor();
    if (wait === 0) return;
    if (first) throw new FetchError(first.kind, first.message, first.remedy, { wait });
    const cause = `${this.name} has asked for a pause, as one of its request limits is reached.`;
    throw new FetchError('quota', cause, `It ends at ${writtenTime(this.deps.clock.now() + wait)} UTC.`, { wait });
  }

  private sum(callsOf: (need: Need) => number): number {
    return this.needs.reduce((total, need) => total + callsOf(need), 0);
  }

  private neededInARound(): number {
    return this.sum(({ calls }) => calls);
  }

  /** For the runs from `back` milliseconds ago until the service's midnight. */
  private neededToday(back = 0): number {
    const now = this.deps.clock.now();
    const end = now + this.ledger.untilEndOf('day');
    return this.sum(({ calls, schedule }) => calls * schedule.runsBetween(now - back, end));
  }

  private forRunToday({ calls }: Need): number {
    const evenShare = (this.ledger.left('day') * calls) / (this.neededToday() + this.neededInARound());
    return Math.max(this.spare(), Math.floor(evenShare));
  }
}
