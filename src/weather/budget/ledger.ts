import type * as z from 'zod';
import { type Clock, DAY, HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { isRunning } from '../../base/processes.ts';
import type { Document } from '../cache/store.ts';
import type { FaultDetails } from '../fetch-error.ts';
import {
  type Account,
  type Accounts,
  accountAt,
  emptyAccount,
  endOf,
  folded,
  LEDGER_VERSION,
  LONGEST_RECENT,
  ledgerSchema,
  notAfter,
  totalAt,
  withoutExpired,
} from './accounts.ts';
import { ServiceClock } from './service-clock.ts';

/** The calls that may be spent in each window; Infinity where there is no limit. */
export interface Allowance {
  minute: number;
  hour: number;
  day: number;
}

/** Calls that may be made now. */
export interface Booking {
  calls: number;
  /** Says how many were made. */
  settle(used: number): void;
}

/** The window that is full, or the service's own wish for a pause, and how long that lasts. */
interface Refusal {
  window: keyof Allowance | 'pause';
  wait: number;
}

export interface LedgerOptions {
  document: Document;
  allowance: Allowance;
  clock: Clock;
  /** What to leave of today's calls when the file cannot say what has been spent. */
  leftWhenDamaged(): number;
}

const WINDOWS = { hour: HOUR, day: DAY };
/** Allows for the whole seconds of a Date header, and for the request's journey. */
const MARGIN = 2 * SECOND;
/** A provider clears its counters up to a minute late, so a refusal this early in a window is about the one before. */
const CLEARING_LAG = 3 * MINUTE;
/** A refresh that is under way books calls more often than this. */
const CLAIM_LIFETIME = 100 * SECOND;

/** The calls made to one service from this home, by any process. */
export class Ledger {
  readonly serviceClock: ServiceClock;
  private readonly options: LedgerOptions;
  private readonly id = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  private own: Account | undefined;
  /** Of the other processes. Their accounts are undefined until the file has been looked for. */
  private others: Accounts | undefined;
  private claims: z.output<typeof ledgerSchema>['claims'] = {};
  private readonly ownClaims = new Set<string>();
  private isSaved = true;
  /** The latest time that is known to have passed, less the elapsed time. A boot in 1970 carries on from there. */
  private leastOffset = -Infinity;

  constructor(options: LedgerOptions) {
    this.options = options;
    this.serviceClock = new ServiceClock(options.clock);
  }

  /** Catches up with other processes. */
  async sync(): Promise<void> {
    const { document, allowance, clock, leftWhenDamaged } = this.options;
    const stored = await document.read(LEDGER_VERSION, (json) => ledgerSchema.parse(json, { jitless: true }));
    if (typeof stored === 'object') {
      this.others = stored.accounts;
      delete this.others[this.id];
      this.claims = stored.claims;
    } else if (stored === 'unreadable' && !this.others && Number.isFinite(allowance.day)) {
      const assumed = Math.max(allowance.day - leftWhenDamaged(), 0);
      Object.assign(this.edit(), { today: assumed, unsure: assumed });
    }
    this.others ??= {};
    if (this.isTimeSure()) this.others = withoutExpired(this.others, this.now());
    else this.leastOffset = Math.max(this.now(), ...Object.values(this.others).map(({ at }) => at)) - clock.elapsed();
    const held = Object.entries(this.claims).filter(
      ([, { by, at }]) =>
        by !== this.id && Math.abs(this.now() - at) < CLAIM_LIFETIME && isRunning(Number.parseInt(by, 10)),
    );
    this.claims = Object.fromEntries(held);
  }

  /** Writes what has changed. */
  async save(): Promise<void> {
    if (!this.isSaved) await this.whileLocked(() => this.write());
  }

  /** How many of `wanted` calls `book` would give, or why not even `least`. */
  grant(wanted: number, least = 1): number | Refusal {
    const { allowance } = this.options;
    if (this.blockedFor() > 0) return { window: 'pause', wait: this.blockedFor() };
    for (const window of ['day', 'hour'] as const) {
      if (this.left(window) < least) return { window, wait: this.untilEndOf(window) };
    }
    const leftToday = Math.min(this.left('day'), Math.max(this.surelyLeftToday(), least));
    const leftThisMinute = Math.max(allowance.minute, least) - this.usedThisMinute();
    const calls = Math.min(wanted, leftToday, this.left('hour'), leftThisMinute);
    if (calls >= least) return calls;
    const soonest = Math.min(...this.total().recent.map(({ until }) => until));
    return { window: 'minute', wait: Math.min(soonest - this.now(), LONGEST_RECENT) };
  }

  /** Records from `least` up to `wanted` calls before they are made, so that a crash cannot lose them. */
  book(wanted: number, least?: number): Promise<Booking | Refusal> {
    return this.whileLocked(async () => {
      const calls = this.grant(wanted, least);
      if (typeof calls !== 'number') return calls;
      const at = this.now();
      const lot = this.spend(calls, at + LONGEST_RECENT);
      const account = this.edit();
      account.unsure += calls;
      account.blockedUntil = undefined;
      await this.write();
      return { calls, settle: (used) => this.settle(lot, at, used) };
    });
  }

  /** Takes on the refresh of a map until `release`. False while another process is making it. */
  claim(map: string): Promise<boolean> {
    return this.whileLocked(async () => {
      if (this.claims[map]) return false;
      this.ownClaims.add(map);
      await this.write();
      return true;
    });
  }

  release(map: string): Promise<void> {
    if (this.ownClaims.delete(map)) this.isSaved = false;
    return this.save();
  }

  /** The milliseconds of a pause that the service has asked for. */
  lengthOf(wait: NonNullable<FaultDetails['wait']>): number {
    return typeof wait === 'number' ? wait : this.untilCleared(wait);
  }

  /** Notes that the service wants to be left alone, and gives for how many milliseconds. */
  async block(wait: NonNullable<FaultDetails['wait']>): Promise<number> {
    const length = this.lengthOf(wait);
    this.edit().blockedUntil = this.now() + length;
    await this.save();
    return length;
  }

  /** How much longer the service wants to be left alone. */
  blockedFor(): number {
    return Math.min(Math.max((this.total().blockedUntil ?? 0) - this.now(), 0), DAY + MARGIN);
  }

  /** What counts against today's allowance. */
  usedToday(): number {
    return this.total().today;
  }

  usedThisMinute(): number {
    return this.total().recent.reduce((sum, { calls }) => sum + calls, 0);
  }

  /** The calls that are known to have been made today. It falls only at midnight. */
  madeToday(): number {
    const { today, unsure } = this.total();
    return Math.max(today - unsure, 0);
  }

  left(window: keyof typeof WINDOWS): number {
    return Math.max(this.options.allowance[window] - this.total()[window === 'day' ? 'today' : 'thisHour'], 0);
  }

  untilEndOf(window: keyof typeof WINDOWS): number {
    return endOf(WINDOWS[window], this.now()) - this.now() + MARGIN;
  }

  /** The time by which the service clears its counters. Once it has told it, our own clock plays no part. */
  private now(): number {
    const { clock } = this.options;
    return this.serviceClock.now() ?? Math.round(Math.max(this.leastOffset + clock.elapsed(), clock.now()));
  }

  private isTimeSure(): boolean {
    return this.serviceClock.now() !== undefined;
  }

  private untilCleared(window: keyof Allowance): number {
    return window === 'minute' || this.now() % WINDOWS[window] < CLEARING_LAG
      ? MINUTE + MARGIN
      : this.untilEndOf(window);
  }

  private total(): Account {
    return totalAt([...Object.values(this.others ?? {}), ...(this.own ? [this.own] : [])], this.now());
  }

  /** Before the first reply, a new day may be only a wrong clock. One request is enough to find out. */
  private surelyLeftToday(): number {
    // Calls that another map has only booked have told nothing yet.
    if (this.isTimeSure() || (this.own && this.own.today > this.own.unsure)) return Infinity;
    const accounts = Object.values(this.others ?? {});
    return this.options.allowance.day - totalAt(accounts, Math.max(...accounts.map(({ at }) => at))).today;
  }

  private edit(): Account {
    const now = this.now();
    this.isSaved = false;
    this.own = this.own ? accountAt(notAfter(this.own, now), now) : emptyAccount(now);
    return this.own;
  }

  private spend(calls: number, until: number): Account['recent'][number] {
    const account = this.edit();
    const lot = { calls, until };
    account.today += calls;
    account.thisHour += calls;
    if (calls > 0 && Number.isFinite(this.options.allowance.minute)) account.recent.push(lot);
    return lot;
  }

  private settle(lot: Account['recent'][number], bookedAt: number, used: number): void {
    const own = this.own!;
    own.recent = own.recent.filter((other) => other !== lot);
    own.unsure = Math.max(own.unsure - lot.calls, 0);
    // In a window that began after the booking, there is nothing to give back.
    if (own.at < endOf(DAY, bookedAt)) own.today = Math.max(own.today - lot.calls, 0);
    if (own.at < endOf(HOUR, bookedAt)) own.thisHour = Math.max(own.thisHour - lot.calls, 0);
    // The service's minute may start anywhere, so any 60 seconds must keep to the limit.
    this.spend(used, this.now() + MINUTE + MARGIN);
  }

  private whileLocked<T>(action: () => Promise<T>): Promise<T> {
    return this.options.document.locked(() => this.sync().then(action));
  }

  private async write(): Promise<void> {
    const accounts = { ...folded(this.others ?? {}), [this.id]: this.own };
    const claims = { ...this.claims };
    for (const map of this.ownClaims) claims[map] = { by: this.id, at: this.now() };
    this.isSaved = true;
    await this.options.document.write({ version: LEDGER_VERSION, accounts, claims });
  }
}
