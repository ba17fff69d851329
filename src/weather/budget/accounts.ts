// The file of a ledger, and what its accounts add up to at a given time.
import * as z from 'zod';
import { DAY, HOUR, MINUTE } from '../../base/clock.ts';

export const LEDGER_VERSION = 1;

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
export const ledgerSchema = z.object({
  version: z.literal(LEDGER_VERSION),
  accounts: z.record(z.string(), accountSchema),
  /** Who is refreshing each map, and when they last showed a sign of life. */
  claims: z.record(z.string(), z.object({ by: z.string(), at: z.number() })).default({}),
});

export type Account = z.output<typeof accountSchema>;
export type Accounts = Record<string, Account>;

/** More than this many come only from a crash loop, or from commands run by a script. */
const MOST_ACCOUNTS = 20;
/** The longest that any lot of calls can count as recent. */
export const LONGEST_RECENT = 1.25 * MINUTE;

export const endOf = (window: number, time: number) => (Math.floor(time / window) + 1) * window;

export const emptyAccount = (at: number): Account => ({ at, today: 0, unsure: 0, thisHour: 0, recent: [] });

/** What still counts of an account at `now`. One that is dated in the future counts in full. */
export function accountAt(account: Account, now: number): Account {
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
export function totalAt(accounts: Account[], now: number): Account {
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
export function notAfter(account: Account, now: number): Account {
  const ahead = account.at - now;
  if (ahead < MINUTE) return account;
  const recent = account.recent.map((lot) => ({ ...lot, until: lot.until - ahead }));
  return { ...account, at: now, recent, blockedUntil: account.blockedUntil && account.blockedUntil - ahead };
}

/** Drops the accounts that are over. Only a time that is known to be right may do that. */
export function withoutExpired(accounts: Accounts, now: number): Accounts {
  const live = Object.entries(accounts).filter(
    ([, { at, blockedUntil = 0 }]) => now < Math.max(endOf(DAY, at) + LONGEST_RECENT, blockedUntil),
  );
  return Object.fromEntries(live.map(([id, account]) => [id, notAfter(account, now)]));
}

/** Adds the oldest accounts together. Should the owner of one write again, its calls count twice: the careful side. */
export function folded(accounts: Accounts): Accounts {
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
