// The part of `compose` that judges official alerts. A dead feed looks like calm, so it matters as much whether a list
// is complete as what is in it.
import { HOUR, MINUTE } from '../../base/clock.ts';
import { type Alert, type Alerts, hasEnded } from '../model/alerts.ts';
import type { AlertsResult } from '../results.ts';
import type { SourceReport } from '../source.ts';

/** How long a list counts as complete, if the next poll neither succeeds nor fails. */
const COMPLETE_FOR = 10 * MINUTE;
/** How long its alerts outlast an outage. By then they may well have been changed or called off. */
const SHOWN_FOR = HOUR;
/** A clock that is further ahead than this would end alerts that are still in force. */
const LARGEST_LEAD = 30 * MINUTE;

const isSame = (a: Alerts, b: Alerts) =>
  a.isComplete === b.isComplete &&
  a.completeAt === b.completeAt &&
  a.list.length === b.list.length &&
  a.list.every((alert, i) => alert === b.list[i]);

/** Joins the services' lists. While nothing has changed, it gives `before` again. */
export function judgeAlerts(
  reports: SourceReport<AlertsResult>[],
  now: number,
  before?: Alerts,
): { alerts?: Alerts; changesAt: number } {
  const results = reports.map(({ result }) => result);
  const isCurrent = ({ latest, outage, serviceTime = now }: AlertsResult) =>
    latest !== undefined && !outage && latest.age < COMPLETE_FOR && now - serviceTime < LARGEST_LEAD;
  const isWhole = (result: AlertsResult) => isCurrent(result) && !result.latest?.gap;
  const prefixes = results.filter(isWhole).flatMap(({ ownIdPrefix }) => ownIdPrefix ?? []);
  const list: Alert[] = [];
  const waits: number[] = [];
  for (const { latest, ownIdPrefix, serviceTime = now } of results) {
    if (!latest || latest.age >= SHOWN_FOR) continue;
    // The alert server passes on the alerts of the United States. Their issuer's own list is the better one.
    const shownIds = new Set(list.map(({ id }) => id));
    const isCopy = ({ id }: Alert) =>
      shownIds.has(id) || prefixes.some((prefix) => prefix !== ownIdPrefix && id.startsWith(prefix));
    // By the service's clock too, in case ours is behind.
    const latestTime = Math.max(now, serviceTime);
    const live = latest.list.filter((alert) => !isCopy(alert) && !hasEnded(alert, latestTime));
    list.push(...live);
    waits.push(
      COMPLETE_FOR - latest.age,
      SHOWN_FOR - latest.age,
      ...live.map(({ until }) => (until ?? Infinity) - latestTime),
    );
  }
  const atHome = results.filter(({ home }) => home);
  const alerts: Alerts = {
    list,
    isComplete: results.length > 0 && results.every(isWhole),
    completeAt: atHome.every((result) => isCurrent(result) && result.latest?.isCompleteAtHome)
      ? atHome[0]?.home
      : undefined,
    simulated: results.some(({ simulated }) => simulated),
  };
  const changesAt = now + Math.min(...waits.filter((wait) => wait > 0));
  if (list.length === 0 && !alerts.isComplete && !alerts.completeAt) return { changesAt };
  return { alerts: before && isSame(alerts, before) ? before : alerts, changesAt };
}
