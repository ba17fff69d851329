import { DAY, HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import { countLit, type Region } from '../../../region/region.ts';
import type { Allowance } from '../../budget/ledger.ts';
import { parseSchedule, type Schedule } from '../../budget/schedule.ts';
import { callsFor, itemsFor } from '../../budget/session.ts';
import type { Snapshot } from '../../cache/snapshots.ts';
import type { Demand } from '../../demand.ts';
import { quantitiesFor } from '../../model/quantities.ts';
import type { ProviderSettings } from '../../settings.ts';
import { AIR_SHARE, payerForAir } from '../air/account.ts';
import { createService, serviceOf } from './providers/list.ts';
import type { Limits, Report } from './providers/provider.ts';
import type { SampleService } from './providers/service.ts';
import { coverWithBoxes } from './towns.ts';

const LONGEST_MONTH_DAYS = 31;

/** `percent` of each limit. A month's limit is held by spending an even share of it each day. */
export function allowanceOf(limits: Limits, percent: number): Allowance {
  const share = (limit = Infinity) => Math.max(Math.floor((limit * percent) / 100), 1);
  const day = Math.min(share(limits.perDay), share((limits.perMonth ?? Infinity) / LONGEST_MONTH_DAYS));
  return { minute: share(limits.perMinute), hour: share(limits.perHour), day };
}

/** The most calls that an allowance leaves in a day, through whichever window is the tightest. */
function callsInADay({ minute, hour, day }: Allowance): number {
  return Math.min(day, hour * 24, minute * 24 * 60);
}

/** How one provider is used for one region. */
export interface Plan {
  service: SampleService;
  /** The most point queries in a refresh. A relay's one request counts as one. */
  points: number;
  /** The most calls in a refresh: those of the points, and of the boxes of towns where the quota has room. */
  calls: number;
  litCount: number;
  schedule: Schedule;
  /** The user's cron line; undefined when the cadence was chosen from the quota. */
  cron: string | undefined;
  allowance: Allowance;
  /** What the provider's whole limits allow in a day. */
  limitPerDay: number;
  /** The quota allows fewer points than were wanted. */
  isCutByQuota: boolean;
}

export interface PlanSettings extends Pick<ProviderSettings, 'maxPoints' | 'limits' | 'quotaPercent'> {
  /** How many maps live off the same limits. Each plans with an even share of them. */
  sharedBy?: number;
  /** The part of the limits that is left for air quality. */
  airShare?: number;
}

/** Minutes between refreshes that a cron line can keep evenly. */
const CADENCES = [1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440];
/** Fewer points than this make no map. */
const FEWEST_POINTS = 12;

/** A line with its own minute for each grid, so that maps do not all ask on the hour. */
function cronEvery(minutes: number, gridId: string): string {
  const minute = 2 + ([...gridId].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % 45);
  if (minutes >= 60) return `${minute} */${minutes / 60} * * *`;
  return `${Array.from({ length: 60 / minutes }, (_, run) => (minute % minutes) + run * minutes)} * * * *`;
}

/** The most calls that every run can have, with one more run a day to spare, and half of each gap to finish in. */
function affordableCalls(allowance: Allowance, { runsPerDay, runsInBusiestHour, shortestGap }: Schedule): number {
  const minutes = Math.max(Math.min(shortestGap / MINUTE, 1), Math.floor(shortestGap / 2 / MINUTE));
  return Math.floor(
    Math.min(allowance.day / (runsPerDay + 1), allowance.hour / runsInBusiestHour, allowance.minute * minutes),
  );
}

/** The quickest cadence that affords every point; else the slowest that keeps the map current, or yields a map at all. */
function chooseSchedule(service: SampleService, region: Region, allowance: Allowance, wanted: number): Schedule {
  const quickest = service.refreshMinutes ?? 60;
  const slowest = (service.kind === 'points' ? service.slowestMinutes : undefined) ?? 3 * quickest;
  for (const minutes of CADENCES.filter((cadence) => cadence >= quickest)) {
    const schedule = parseSchedule(cronEvery(minutes, region.gridId));
    const points = itemsFor(affordableCalls(allowance, schedule), service.callsPerPoint);
    if (points >= wanted || (minutes >= slowest && points >= FEWEST_POINTS)) return schedule;
  }
  return parseSchedule(cronEvery(CADENCES.at(-1)!, region.gridId));
}

const withCommas = (value: number) =>
  Math.round(value)
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, ',');

function wantedPoints(service: SampleService, litCount: number, { maxPoints = Infinity }: PlanSettings): number {
  if (service.kind === 'relay') return 1;
  return Math.min(litCount, maxPoints, (service.kind === 'demo' && service.mostPoints) || Infinity);
}

/** `cadence` is the user's cron line, or the schedule on which something else runs the command. */
export function makePlan(
  service: SampleService,
  region: Region,
  settings: PlanSettings,
  cadence?: string | Schedule,
): Plan {
  const limits = settings.limits ?? service.limits ?? {};
  const allowance = allowanceOf(limits, settings.quotaPercent);
  const ownShare = allowanceOf(
    limits,
    (settings.quotaPercent * (1 - (settings.airShare ?? 0))) / (settings.sharedBy ?? 1),
  );
  const litCount = countLit(region);
  const wanted = wantedPoints(service, litCount, settings);
  const cron = typeof cadence === 'string' ? cadence : undefined;
  const given = typeof cadence === 'string' ? parseSchedule(cadence) : cadence;
  const schedule = given ?? chooseSchedule(service, region, ownShare, wanted);
  const affordable = affordableCalls(ownShare, schedule);
  const points = Math.min(wanted, itemsFor(affordable, service.callsPerPoint));
  if (points < Math.min(wanted, given ? FEWEST_POINTS : 1)) {
    const quota = `the quota of ${service.name} (${withCommas(callsInADay(ownShare))} calls a day to spend)`;
    if (!given) throw new UserError(`No refresh fits ${quota}.`, 'Raise provider.limits or provider.quotaPercent.');
    throw new UserError(
      `${cron ? `refresh: "${cron}"` : 'That cadence'} runs ${withCommas(schedule.runsPerDay)} times a day, and ${quota} leaves too few points for a map.`,
      `Refresh less often${cron ? ', or leave refresh out to have it chosen' : ''}. On a paid plan, set provider.limits.`,
    );
  }
  const towns = service.kind === 'points' ? service.towns : undefined;
  const boxes = towns?.radiusKm ? coverWithBoxes(region, towns.mostSquareDegrees).length : 0;
  const calls = Math.min(callsFor(points, service.callsPerPoint) + boxes, affordable);
  const limitPerDay = callsInADay(allowanceOf(limits, 100));
  return { service, points, calls, litCount, schedule, cron, allowance, limitPerDay, isCutByQuota: points < wanted };
}

/** Whether some lit pixels get no sample of their own, and so are estimated. */
export function leavesGaps({ service, points, litCount }: Plan): boolean {
  return service.kind === 'points' && points < litCount;
}

/** Enough to check a grid against, and to make a rough map the moment that it fails. */
const STANDBY_POINTS = 24;

/** The plan while a grid is on show: a handful of points, on the same schedule. */
export function standbyPlan(plan: Plan): Plan {
  if (plan.service.kind !== 'points' || plan.points <= STANDBY_POINTS) return plan;
  return { ...plan, points: STANDBY_POINTS, calls: callsFor(STANDBY_POINTS, plan.service.callsPerPoint) };
}

function sharedAmongAll(settings: ProviderSettings, demand: Demand): PlanSettings {
  return { ...settings, sharedBy: demand.maps.length, airShare: payerForAir(demand) === settings ? AIR_SHARE : 0 };
}

/** The provider's plan for one of the maps. Throws a UserError if it cannot fit the quota. */
export function planProvider(region: Region, demand: Demand): Plan {
  const { settings, shown, provider, schedule } = demand;
  const service = provider ? serviceOf(provider) : createService(settings.provider, quantitiesFor(shown));
  const cadence = schedule ?? (settings.refresh || undefined);
  return makePlan(service, region, sharedAmongAll(settings.provider, demand), cadence);
}

/** The fallback keeps a cadence of its own, since its quota is another. */
export function planFallback(region: Region, demand: Demand): Plan | undefined {
  const { settings, shown, schedule } = demand;
  const { fallback } = settings;
  const service = fallback && createService(fallback, quantitiesFor(shown));
  return service && makePlan(service, region, sharedAmongAll(fallback, demand), schedule);
}

function describeCadence({ schedule: { shortestGap: gap, longestGap }, cron }: Plan): string {
  if (gap !== longestGap) return `on the schedule "${cron}"`;
  const [length, unit] =
    gap % HOUR === 0 ? [HOUR, 'hour'] : gap % MINUTE === 0 ? [MINUTE, 'minute'] : [SECOND, 'second'];
  return gap === length ? `every ${unit}` : `every ${gap / length} ${unit}s`;
}

/** Points, cadence, calls a day and share of the quota, in a sentence. */
export function describePlan(plan: Plan): string {
  const { service, calls, litCount, limitPerDay } = plan;
  if (service.kind === 'demo') return 'DEMO: simulated weather, with no API calls.';
  if (service.kind === 'relay')
    return `Following ${service.name}, checked ${describeCadence(plan)}, with no API calls.`;
  const most = service.towns ? 'up to ' : '';
  const perDay = calls * plan.schedule.runsPerDay;
  const points = `${most}${withCommas(plan.points)} ${plan.points === 1 ? 'point' : 'points'} for ${withCommas(litCount)} lit pixels`;
  const percent = (100 * perDay) / limitPerDay;
  const share = Number.isFinite(limitPerDay)
    ? `${percent < 1 ? 'under 1' : withCommas(percent)}% of the quota`
    : 'with no limit';
  const advice = plan.cron && plan.isCutByQuota ? ' A slower refresh would afford more points.' : '';
  return `${service.name}: ${points}, ${describeCadence(plan)}; ${most}${withCommas(perDay)} calls a day, ${share}.${advice}`;
}

const LOOP_HOURS = 24;
/** The loop stays whole through an outage of this long, and the map of the present for a day more. */
const OUTAGE_HOURS = 6;
export const FARTHEST_AHEAD = 7 * DAY;
/** How far a clock may be set back before the past is taken for the future. */
const CLOCK_SLACK = HOUR;

/** The hours of series to ask for: enough to reach `time`, and to keep the loop whole when the next refresh is late. */
export function hoursFor({ schedule }: Plan, now: number, time = now): { hoursBack: number; hoursAhead: number } {
  const usual = Math.min(LOOP_HOURS + 1 + Math.ceil(schedule.longestGap / HOUR) + OUTAGE_HOURS, FARTHEST_AHEAD / HOUR);
  const offset = time / HOUR - Math.floor(now / HOUR);
  return {
    hoursBack: Math.max(CLOCK_SLACK / HOUR, Math.ceil(1 - offset)),
    hoursAhead: Math.max(usual, Math.floor(offset) + 1),
  };
}

/** A series covers its own hours; a reading of the present, for about the time to the next refresh. */
export function validity(
  { times, validUntil }: Pick<Report, 'times' | 'validUntil'>,
  { schedule }: Plan,
): { validFrom: number; validUntil: number } {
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
export function overdueAt(snapshot: Snapshot, plan: Plan): number {
  const due = nextRunAfter(snapshot, plan);
  const pacing = Math.floor(plan.calls / plan.allowance.minute) * 1.5 * MINUTE;
  return Math.max(Math.min(plan.schedule.next(due), due + HOUR), due + pacing + MINUTE / 6);
}
