import { DAY, HOUR, MINUTE } from '../../base/clock.ts';
import type { Report } from '../providers/provider.ts';
import type { Plan } from '../quota/plan.ts';
import type { Snapshot } from '../snapshot.ts';

const LOOP_HOURS = 24;
/** The loop stays whole through an outage of this long, and the map of the present for a day more. */
const OUTAGE_HOURS = 6;
export const FARTHEST_AHEAD = 7 * DAY;
/** How far a clock may be set back before the past is taken for the future. */
const CLOCK_SLACK = HOUR;
/** A site that has not been published for this long has stopped, however well its host answers. */
const OLDEST_PUBLICATION = 12 * HOUR;

/** The hours of series to ask for, so that the forecast loop is still whole when the next refresh is late. */
export function hoursFor({ schedule }: Plan): { hoursBack: number; hoursAhead: number } {
  const hours = LOOP_HOURS + 1 + Math.ceil(schedule.longestGap / HOUR) + OUTAGE_HOURS;
  return { hoursBack: CLOCK_SLACK / HOUR, hoursAhead: Math.min(hours, FARTHEST_AHEAD / HOUR) };
}

/** A series speaks for its own hours; a reading of the present, for about the time to the next refresh. */
export function validity({ times, validUntil }: Report, { schedule }: Plan): { validFrom: number; validUntil: number } {
  if (times.length > 1) return { validFrom: times[0]!, validUntil: validUntil ?? times.at(-1)! };
  const lifetime = Math.min(Math.max(schedule.longestGap + HOUR, 2 * HOUR), 4 * HOUR);
  return { validFrom: times[0]! - CLOCK_SLACK, validUntil: validUntil ?? times[0]! + lifetime };
}

/** The run that follows a snapshot. Runs that came while it was being fetched are skipped. */
export function nextRunAfter({ checkedAt, fetchedAt }: Snapshot, { schedule, cron }: Plan): number {
  // A site's publisher has a clock of its own, which may be far ahead.
  const endedAt = Math.min(fetchedAt, checkedAt + HOUR);
  // The user's line is kept to the letter; ours need not repeat a refresh that was made a moment ago.
  return schedule.next(Math.max(endedAt, cron ? checkedAt : checkedAt + schedule.shortestGap / 2));
}

export function isFromTheFuture({ checkedAt }: Snapshot, now: number): boolean {
  return checkedAt - now > CLOCK_SLACK;
}

/** When a snapshot shows that refreshes have been missed: at the run after the next, or an hour after the next. */
export function staleAt(snapshot: Snapshot, plan: Plan): number {
  const due = nextRunAfter(snapshot, plan);
  const pacing = Math.floor(plan.calls / plan.budget.minute) * 1.5 * MINUTE;
  const missed = Math.max(Math.min(plan.schedule.next(due), due + HOUR), due + pacing + MINUTE / 6);
  return snapshot.fetchedAt < snapshot.checkedAt ? Math.min(missed, snapshot.fetchedAt + OLDEST_PUBLICATION) : missed;
}
