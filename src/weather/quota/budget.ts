import type { Limits } from '../providers/provider.ts';

/** The calls that may be spent in each window; Infinity where there is no limit. */
export interface Budget {
  minute: number;
  hour: number;
  day: number;
}

const LONGEST_MONTH_DAYS = 31;

/** `percent` of each limit. A month's limit is held by spending an even share of it each day. */
export function budgetOf(limits: Limits, percent: number): Budget {
  const share = (limit = Infinity) => Math.max(Math.floor((limit * percent) / 100), 1);
  const day = Math.min(share(limits.perDay), share((limits.perMonth ?? Infinity) / LONGEST_MONTH_DAYS));
  return { minute: share(limits.perMinute), hour: share(limits.perHour), day };
}

/** The most calls that a budget allows in a day, through whichever window is the tightest. */
export function callsInADay({ minute, hour, day }: Budget): number {
  return Math.min(day, hour * 24, minute * 24 * 60);
}
