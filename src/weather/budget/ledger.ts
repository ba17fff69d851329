import * as z from 'zod';
import { type Clock, DAY, HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { isRunning } from '../../base/processes.ts';
import type { Document } from '../cache/store.ts';
import type { FaultDetails } from '../fetch-error.ts';

/** The calls that may be spent in each window; Infinity where there is no limit. */
export interface Budget {
  minute: number;
  hour: number;
  day: number;
}

const LEDGER_VERSION = 1;

const calls = z.number().min(0);

const accountSchema = z.object({
  /** When it was last written to. `today` and `thisHour` are the UTC day and hour of that moment. */
  at: z.number(),
  today: calls,
  thisHour: calls,
  /** The part of `today` that is only booked or assumed, and may not have been made. */
  unsure: calls.default(0),
  /** Calls that count towards the limit per minute, each lot until its own time. */
  recent: z.array(z.object({ calls, until: z.number() })),
  /** The provider asked to be left alone until then. */
  blockedUntil: z.number().optional(),
});

/** Each process writes to an account of its own, so that none can undo another's count. */
const ledgerSchema = z.object({
  version: z.literal(LEDGER_VERSION),
  accounts: z.record(z.string(), accountSchema),
  /** Who is refreshing each map, and when they last showed a sign of life. */
  claims: z.record(z.string(), z.object({ by: z.string(), at: z.number() })).default({}),
});

type Account = z.output<typeof accountSchema>;
type Accounts = Record<string, Account>;

/** More than this many come only from a crash loop, or from commands run by a script. */
const MOST_ACCOUNTS = 20;
/** The longest that any lot of calls can count as recent. */
const LONGEST_RECENT = 1.25 * MINUTE;

const endOf = (window: number, time: number) => (Math.floor(time / window) + 1) * window;

const emptyAccount = (at: number): Account => ({ at, today: 0, unsure: 0, thisHour: 0, recent: [] });

/** What still counts of an account at `now`. One that is dated in the future counts in full. */
function accountAt(account: Account, now: number): Account {
  return {
    ...account,
    at: now,
    today: now < endOf(DAY, account.at) ? account.today : 0,
    unsure: now < endOf(DAY, account.at) ? account.unsure : 0,
    thisHour: now < endOf(HOUR, account.at) ? account.thisHour : 0,
    recent: account.recent.filter(({ until }) => until > now),
  };
}

/** The sum of what still counts at `now`. The longest block holds, whoever has written since. */
function totalAt(accounts: Account[], now: number): Account {
  const total = emptyAccount(now);
  for (const account of accounts) {
    const { today, unsure, thisHour, recent, blockedUntil } = accountAt(account, now);
    total.today += today;
    total.unsure += unsure;
    total.thisHour += thisHour;
    total.recent.push(...recent);
    if (blockedUntil) total.blockedUntil = Math.max(total.blockedUntil ?? 0, blockedUntil);
  }
  return total;
}

/** Brings an account that was written by a clock running ahead back to `now`, so that it can expire. */
function notAfter(account: Account, now: number): Account {
  const ahead = account.at - now;
  if (ahead < MINUTE) return account;
  const recent = account.recent.map((lot) => ({ ...lot, until: lot.until - ahead }));
  return { ...account, at: now, recent, blockedUntil: account.blockedUntil && account.blockedUntil - ahead };
}

/** Drops the accounts that are over. Only a time that is known to be right may do that. */
function withoutExpired(accounts: Accounts, now: number): Accounts {
  const live = Object.entries(accounts).filter(
    ([, { at, blockedUntil = 0 }]) => now < Math.max(endOf(DAY, at) + LONGEST_RECENT, blockedUntil),
  );
  return Object.fromEntries(live.map(([id, account]) => [id, notAfter(account, now)]));
}

/** Adds the oldest accounts together. Should the owner of one write again, its calls count twice: the careful side. */
function folded(accounts: Accounts): Accounts {
  const entries = Object.entries(accounts).sort(([, a], [, b]) => a.at - b.at);
  if (entries.length <= MOST_ACCOUNTS) return accounts;
  const oldest = entries.splice(0, MOST_ACCOUNTS / 2);
  const at = oldest.at(-1)![1].at;
  const sum = totalAt(
    oldest.map(([, account]) => account),
    at,
  );
  return Object.fromEntries([[`${oldest[0]![0].split('+')[0]}+${at}`, sum], ...entries]);
}

type Wait = NonNullable<FaultDetails['wait']>;

/** Calls that may be made now. With none, `window` is the one that is full, and `wait` how long it stays so. */
type Grant = { calls: number; window?: keyof Budget; wait: number };

export type Ledger = ReturnType<typeof createLedger>;

export interface LedgerOptions {
  document: Document;
  budget: Budget;
  clock: Clock;
  /** What to leave of today's budget when the file cannot say what has been spent. */
  leftWhenDamaged(untilMidnight: number): number;
}

const WINDOWS = { hour: HOUR, day: DAY };
/** Allows for the whole seconds of a Date header, and for the request's journey. */
const MARGIN = 2 * SECOND;
/** A provider clears its counters up to a minute late, so a refusal this early in a window is about the one before. */
const CLEARING_LAG = 3 * MINUTE;
/** A refresh that is under way books calls more often than this. */
const CLAIM_LIFETIME = 100 * SECOND;

/** The calls made to one provider from this home, by any process. */
export function createLedger({ document, budget, clock, leftWhenDamaged }: LedgerOptions) {
  const id = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  let others: Accounts | undefined;
  let own: Account | undefined;
  let claims: z.output<typeof ledgerSchema>['claims'] = {};
  let claimed: string | undefined;
  let booked: { at: number; lot: Account['recent'][number] } | undefined;
  let isSaved = true;
  /** The provider's time when `clock.elapsed()` was zero. Before any reply, it follows our clock or the newest account. */
  let origin = -Infinity;
  let isTimeConfirmed = false;

  /** The time by which the provider clears its counters. The local clock may be days out, and may jump. */
  const now = () => Math.round(Math.max(origin + clock.elapsed(), isTimeConfirmed ? -Infinity : clock.now()));
  const total = () => totalAt([...Object.values(others ?? {}), ...(own ? [own] : [])], now());
  const usedThisMinute = () => total().recent.reduce((sum, { calls }) => sum + calls, 0);
  const untilEndOf = (window: keyof typeof WINDOWS) => endOf(WINDOWS[window], now()) - now() + MARGIN;

  function edit(): Account {
    isSaved = false;
    own = own ? accountAt(notAfter(own, now()), now()) : emptyAccount(now());
    return own;
  }

  function spend(calls: number, until: number): Account['recent'][number] {
    const account = edit();
    const lot = { calls, until };
    account.today += calls;
    account.thisHour += calls;
    if (calls > 0 && Number.isFinite(budget.minute)) account.recent.push(lot);
    return lot;
  }

  async function sync(): Promise<void> {
    const stored = await document.read(LEDGER_VERSION, (json) => ledgerSchema.parse(json, { jitless: true }));
    if (typeof stored === 'object') {
      others = stored.accounts;
      delete others[id];
      claims = stored.claims;
    } else if (stored === 'unreadable' && !others && Number.isFinite(budget.day)) {
      const assumed = Math.max(budget.day - leftWhenDamaged(untilEndOf('day')), 0);
      Object.assign(edit(), { today: assumed, unsure: assumed });
    }
    others = isTimeConfirmed ? withoutExpired(others ?? {}, now()) : (others ?? {});
    if (!isTimeConfirmed) origin = Math.max(now(), ...Object.values(others).map(({ at }) => at)) - clock.elapsed();
    const isHeld = ({ by, at }: (typeof claims)[string]) =>
      by !== id && Math.abs(now() - at) < CLAIM_LIFETIME && isRunning(Number.parseInt(by, 10));
    claims = Object.fromEntries(Object.entries(claims).filter(([, claim]) => isHeld(claim)));
  }

  async function write(): Promise<void> {
    const accounts = { ...folded(others ?? {}), [id]: own };
    const ownClaim = claimed && { [claimed]: { by: id, at: now() } };
    await document.write({ version: LEDGER_VERSION, accounts, claims: { ...claims, ...ownClaim } });
    isSaved = true;
  }

  /** Before the first reply, a new day may be only a wrong clock. One request is enough to find out. */
  function surelyLeftToday(): number {
    if (isTimeConfirmed || own?.today) return Infinity;
    const accounts = Object.values(others ?? {});
    return budget.day - totalAt(accounts, Math.max(...accounts.map(({ at }) => at))).today;
  }

  function grant(wanted: number, least = 1): Grant {
    const { today, thisHour, recent } = total();
    const thisMinute = usedThisMinute();
    if (today + least > budget.day) return { calls: 0, window: 'day', wait: untilEndOf('day') };
    if (thisHour + least > budget.hour) return { calls: 0, window: 'hour', wait: untilEndOf('hour') };
    const leftToday = Math.min(budget.day - today, Math.max(surelyLeftToday(), least));
    const calls = Math.min(wanted, leftToday, budget.hour - thisHour, Math.max(budget.minute, least) - thisMinute);
    if (calls >= least) return { calls, wait: 0 };
    const soonest = recent.reduce((first, { until }) => Math.min(first, until), Infinity);
    return { calls: 0, window: 'minute', wait: Math.min(soonest - now(), LONGEST_RECENT) };
  }

  /** How long to stay away after a refusal, in milliseconds. */
  function pauseLength(wait: Wait): number {
    if (typeof wait === 'number') return wait;
    return wait === 'minute' || now() % WINDOWS[wait] < CLEARING_LAG ? MINUTE + MARGIN : untilEndOf(wait);
  }

  return {
    /** Catches up with other processes. */
    sync,
    /** What `book` would give, without booking it. */
    grant,
    pauseLength,
    untilEndOf,
    /** Records from `least` up to `wanted` calls before they are made, so that a crash cannot lose them. */
    book: (wanted: number, least?: number) =>
      document.locked(async () => {
        await sync();
        const granted = grant(wanted, least);
        if (granted.calls === 0) return granted;
        booked = { at: now(), lot: spend(granted.calls, now() + LONGEST_RECENT) };
        edit().unsure += granted.calls;
        edit().blockedUntil = undefined;
        await write();
        return granted;
      }),
    /** Says how many of the last booking were made. */
    settle(used: number): void {
      if (!booked || !own) return;
      const { at, lot } = booked;
      booked = undefined;
      own.recent = own.recent.filter((other) => other !== lot);
      own.unsure = Math.max(own.unsure - lot.calls, 0);
      // In a window that began after the booking, there is nothing to give back.
      if (own.at < endOf(DAY, at)) own.today = Math.max(own.today - lot.calls, 0);
      if (own.at < endOf(HOUR, at)) own.thisHour = Math.max(own.thisHour - lot.calls, 0);
      // The provider's minute may start anywhere, so any 60 seconds must keep to the limit.
      spend(used, now() + MINUTE + MARGIN);
    },
    /** Takes on the refresh of a map until `release`. False while another process is making it. */
    claim: (map: string) =>
      document.locked(async () => {
        await sync();
        if (claims[map]) return false;
        claimed = map;
        await write();
        return true;
      }),
    /** Writes what has changed, and gives up any claim. */
    async release(): Promise<void> {
      if (isSaved && !claimed) return;
      claimed = undefined;
      await document.locked(() => sync().then(write));
    },
    /** What counts against today's budget. */
    usedToday: () => total().today,
    usedThisMinute,
    /** The calls that are known to have been made today. It falls only at midnight. */
    madeToday: () => Math.max(total().today - total().unsure, 0),
    left: (window: keyof typeof WINDOWS) =>
      Math.max(budget[window] - total()[window === 'day' ? 'today' : 'thisHour'], 0),
    block(wait: Wait): void {
      edit().blockedUntil = now() + pauseLength(wait);
    },
    /** How much longer the provider wants to be left alone. */
    blockedFor: () => Math.min(Math.max((total().blockedUntil ?? 0) - now(), 0), DAY + MARGIN),
    /** From here on, the local wall time plays no part. */
    noteServerTime(time: number): void {
      origin = time - clock.elapsed();
      isTimeConfirmed = true;
    },
    /** How far the local clock is ahead of the provider's; 0 until that has told the time. */
    clockError: () => (isTimeConfirmed ? clock.now() - now() : 0),
  };
}
