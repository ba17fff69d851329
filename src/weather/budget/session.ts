import { SECOND } from '../../base/clock.ts';
import type { BytesReply, HttpReply, RequestOptions } from '../../base/http.ts';
import type { Dependencies } from '../dependencies.ts';
import { asFetchError } from '../fetch-error.ts';
import type { CallBudget } from './calls.ts';
import type { Booking } from './ledger.ts';

/** Requests within one booked call. Each throws unless a whole reply arrives. */
export interface Requests {
  get(url: string, headers?: Record<string, string>): Promise<HttpReply>;
  getBytes(url: string, limit: number, mostRedirects?: number): Promise<BytesReply>;
}

export interface SessionOptions {
  /** The most calls that the session may make. */
  mostCalls?: number;
  /** What each item of a request costs. Default: 1. */
  callsPerItem?: number;
  /** Called when the minute's calls are used up. False stops there; by default the session waits. */
  mayWait?(): boolean | Promise<boolean>;
  /** For what only adds to the weather: a pause that it is asked for holds for it alone, and its clock is not trusted. */
  isExtra?: boolean;
}

/** A server that has answered is worth waiting for; one that has not must not hold up a command. */
const PATIENCE = { atFirst: 8 * SECOND, afterSilence: 5 * SECOND, later: 30 * SECOND };
/** Keeps 10 items at 1.1 calls from costing 12. */
const ROUNDING = 1e-9;

export const callsFor = (items: number, callsPerItem = 1) => Math.ceil(items * callsPerItem - ROUNDING);
export const itemsFor = (calls: number, callsPerItem = 1) => Math.floor(calls / callsPerItem + ROUNDING);

/** A run of requests to one service, one at a time, each booked in its ledger first. */
export class Session {
  /** Whether it was stopped by the limit of the hour or the day. */
  hasRunOut = false;
  private readonly budget: CallBudget;
  private readonly deps: Dependencies;
  private readonly options: SessionOptions;
  private callsLeft: number;
  private booking: Booking | undefined;
  private used = 0;
  private patience = PATIENCE.atFirst;

  constructor(budget: CallBudget, deps: Dependencies, options: SessionOptions = {}) {
    this.budget = budget;
    this.deps = deps;
    this.options = options;
    this.callsLeft = options.mostCalls ?? Infinity;
  }

  /** Books calls for up to `wanted` items, waiting for the next minute if need be. Gives how many; 0 when none can be. */
  async reserve(wanted: number, isWorthWaiting = true): Promise<number> {
    const { budget, deps } = this;
    const { callsPerItem, mayWait = () => true } = this.options;
    const least = callsFor(1, callsPerItem);
    while (this.booked() < least) {
      this.settle();
      if (this.callsLeft < least) return 0;
      const grant = await budget.ledger.book(Math.min(callsFor(wanted, callsPerItem), this.callsLeft), least);
      if ('calls' in grant) {
        this.booking = grant;
        break;
      }
      budget.refuseWhileBlocked();
      this.hasRunOut = grant.window !== 'minute';
      const end = deps.clock.elapsed() + grant.wait;
      if (this.hasRunOut || !isWorthWaiting || !(await mayWait())) return 0;
      deps.onWait?.(budget.name, grant.wait);
      await deps.pause(end - deps.clock.elapsed());
    }
    return Math.min(wanted, itemsFor(this.booked(), callsPerItem));
  }

  /** Makes a request for items that `reserve` has booked, and reads its reply. Throws a FetchError, unless aborted. */
  async call<T>(items: number, request: (requests: Requests) => Promise<T>): Promise<T> {
    const { clock, signal, http } = this.deps;
    const { ledger, name } = this.budget;
    const { callsPerItem, isExtra } = this.options;
    const calls = callsFor(items, callsPerItem);
    const begun = clock.elapsed();
    let headers: HttpReply['headers'] = {};
    const heard = <Reply extends Pick<HttpReply, 'headers'>>(reply: Reply) => {
      headers = reply.headers;
      return reply;
    };
    const options: RequestOptions = { patience: this.patience, signal };
    signal.throwIfAborted();
    this.used += calls;
    try {
      const result = await request({
        get: async (url, given) => heard(await (await http()).get(url, { ...options, headers: given })),
        getBytes: async (url, limit, mostRedirects) =>
          heard(await (await http()).getBytes(url, { ...options, limit, mostRedirects })),
      });
      this.patience = PATIENCE.later;
      if (!isExtra) ledger.serviceClock.note(headers);
      return result;
    } catch (error) {
      signal.throwIfAborted();
      const fault = asFetchError(error, `A request to ${name}`);
      const wasSilent = this.patience === PATIENCE.atFirst && clock.elapsed() - begun > PATIENCE.afterSilence;
      if (wasSilent) this.patience = PATIENCE.afterSilence;
      if (fault.details.isFree) this.used -= calls;
      if (fault.kind === 'quota' && !isExtra) ledger.serviceClock.note(headers);
      const { wait } = fault.details;
      if (wait !== undefined) fault.details.wait = isExtra ? ledger.lengthOf(wait) : await ledger.block(wait);
      throw fault;
    }
  }

  /** Books and makes one call. Booking `ahead` calls at once spares the card a write for each. */
  async callOnce<T>(request: (requests: Requests) => Promise<T>, ahead = 1): Promise<T> {
    if ((await this.reserve(ahead)) === 0) throw this.budget.usedUp();
    return this.call(1, request);
  }

  /** Gives back what was booked and not used, in memory. The ledger's next write has it. */
  settle(): void {
    this.booking?.settle(this.used);
    this.callsLeft -= this.used;
    this.booking = undefined;
    this.used = 0;
  }

  /** Settles, and writes the ledger. */
  close(): Promise<void> {
    this.settle();
    return this.budget.ledger.save();
  }

  private booked(): number {
    return (this.booking?.calls ?? 0) - this.used;
  }
}
