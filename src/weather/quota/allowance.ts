import type { Clock } from '../../base/clock.ts';
import type { Log } from '../../base/log.ts';
import { keyOf, openDocument } from '../cache/document.ts';
import { openStore, type Store } from '../cache/store.ts';
import type { BuiltInProvider } from '../providers/built-in.ts';
import { ProviderError } from '../providers/provider-error.ts';
import { createLedger, type Ledger } from './ledger.ts';
import type { Plan } from './plan.ts';

/** Shares out what is left in a ledger, so that nothing done now starves the day's later refreshes. */
export interface Allowance {
  ledger: Ledger;
  /** What is left beyond the needs of today's scheduled refreshes. */
  spare(): number;
  /** What a refresh may spend now: the spare calls, or when those are short, an even share. */
  forRefresh(): number;
  runsLeftToday(): number;
  /** The fault to report when a refresh cannot be afforded. */
  usedUp(): ProviderError;
}

/** Tells one server from another, without any password in its address. */
export function serverKey({ name, address }: BuiltInProvider, ...more: string[]): string {
  const url = address === undefined ? undefined : new URL(address);
  return keyOf(name, url ? url.origin + url.pathname + url.search : '', ...more);
}

export function openAllowance(
  provider: BuiltInProvider,
  { budget, calls, schedule, limitPerDay }: Plan,
  { store, clock, log }: { store: Store; clock: Clock; log: Log },
): Allowance {
  const runsWithin = (span: number) => schedule.runsBetween(clock.now(), clock.now() + span);
  const ledger = createLedger({
    // Where nothing can be overspent, the count is not worth a write.
    document: openDocument(
      Number.isFinite(limitPerDay) ? store : openStore(),
      `ledger-${serverKey(provider)}.json`,
      log,
    ),
    budget,
    clock,
    countsByClockMinute: provider.countsByClockMinute ?? false,
    leftWhenDamaged: (untilMidnight) => (runsWithin(untilMidnight) + 1) * calls,
  });
  const runsLeftToday = () => runsWithin(ledger.lengthOf('day'));
  const spare = () => ledger.left('day') - runsLeftToday() * calls;
  const forToday = () => Math.max(spare(), Math.floor(ledger.left('day') / (runsLeftToday() + 1)));
  return {
    ledger,
    spare,
    runsLeftToday,
    forRefresh: () => Math.min(forToday(), ledger.left('hour')),
    usedUp() {
      const [span, renewal] =
        ledger.left('hour') < forToday() ? ["This hour's", 'on the hour'] : ["Today's", 'at 00:00 UTC'];
      const remedy = `It is renewed ${renewal}. On a paid plan, set provider.limits.`;
      const wait = Math.min(ledger.lengthOf('hour'), schedule.shortestGap);
      return new ProviderError('quota', `${span} share of the quota of ${provider.name} is used up.`, remedy, { wait });
    },
  };
}
