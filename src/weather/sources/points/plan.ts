import { DAY, HOUR, MINUTE, SECOND } from '../../../base/clock.ts';
import { UserError } from '../../../base/errors.ts';
import { countLit, type Region } from '../../../region/region.ts';
import type { Budget } from '../../budget/ledger.ts';
import { parseSchedule, type Schedule } from '../../budget/schedule.ts';
import type { Snapshot } from '../../cache/snapshots.ts';
import { type Quantity, quantitiesFor } from '../../model/quantities.ts';
import type { ProviderSettings, WeatherSettings } from '../../settings.ts';
import type { SampleSource } from '../../source.ts';
import type { Limits, Provider, Report } from './providers/provider.ts';
import { createSource, sourceOf } from './providers/sources.ts';
import { callsFor, pointsFor } from './requests.ts';
import { coverWithBoxes } from './towns.ts';

const LONGEST_MONTH_DAYS = 31;

/** `percent` of each limit. A month's limit is held by spending an even share of it each day. */
function budgetOf(limits: Limits, percent: number): Budget {
  const share = (limit = Infinity) => Math.max(Math.floor((limit * percent) / 100), 1);
  const day = Math.min(share(limits.perDay), share((limits.perMonth ?? Infinity) / LONGEST_MONTH_DAYS));
  return { minute: share(limits.perMinute), hour: share(limits.perHour), day };
}

/** The most calls that a budget allows in a day, through whichever window is the tightest. */
function callsInADay({ minute, hour, day }: Budget): number {
  return Math.min(day, hour * 24, minute * 24 * 60);
}

/** How one source is used for one region. */
export interface Plan {
  source: SampleSource;
  /** The most point queries in a refresh. A relay's one request counts as one. */
  points: number;
  /** The most calls in a refresh: those of the points, and of the boxes of towns where the quota has room. */
  calls: number;
  litCount: number;
  schedule: Schedule;
  /** The user's cron line; undefined when the cadence was chosen from the quota. */
  cron: string | undefined;
  budget: Budget;
  /** What the provider's whole limits allow in a day. */
  limitPerDay: number;
  /** The quota allows fewer points than were wanted. */
  isCutByQuota: boolean;
}

export type PlanSettings = Pick<ProviderSettings, 'maxPoints' | 'limits' | 'quotaPercent'> &
  Pick<PlanOptions, 'sharedBy'>;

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
function affordableCalls(budget: Budget, { runsPerDay, runsInBusiestHour, shortestGap }: Schedule): number {
  const minutes = Math.max(Math.min(shortestGap / MINUTE, 1), Math.floor(shortestGap / 2 / MINUTE));
  return Math.floor(Math.min(budget.day / (runsPerDay + 1), budget.hour / runsInBusiestHour, budget.minute * minutes));
}

/** The quickest cadence that affords every point; else the slowest that keeps the map current, or yields a map at all. */
function chooseSchedule(source: SampleSource, region: Region, budget: Budget, wanted: number): Schedule {
  const quickest = source.refreshMinutes ?? 60;
  const slowest = (source.kind === 'points' ? source.slowestMinutes : undefined) ?? 3 * quickest;
  for (const minutes of CADENCES.filter((cadence) => cadence >= quickest)) {
    const schedule = parseSchedule(cronEvery(minutes, region.gridId));
    const points = pointsFor(source, affordableCalls(budget, schedule));
    if (points >= wanted || (minutes >= slowest && points >= FEWEST_POINTS)) return schedule;
  }
  return parseSchedule(cronEvery(CADENCES.at(-1)!, region.gridId));
}

const withCommas = (value: number) =>
  Math.round(value)
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, ',');

function wantedPoints(source: SampleSource, litCount: number, { maxPoints = Infinity }: PlanSettings): number {
  if (source.kind === 'relay') return 1;
  return Math.min(litCount, maxPoints, (source.kind === 'demo' && source.mostPoints) || Infinity);
}

/** `cadence` is the user's cron line, or the schedule on which something else runs the command. */
export function makePlan(
  source: SampleSource,
  region: Region,
  settings: PlanSettings,
  cadence?: string | Schedule,
): Plan {
  const limits = settings.limits ?? source.limits ?? {};
  const budget = budgetOf(limits, settings.quotaPercent);
  const ownShare = budgetOf(limits, settings.quotaPercent / (settings.sharedBy ?? 1));
  const litCount = countLit(region);
  const wanted = wantedPoints(source, litCount, settings);
  const cron = typeof cadence === 'string' ? cadence : undefined;
  const given = typeof cadence === 'string' ? parseSchedule(cadence) : cadence;
  const schedule = given ?? chooseSchedule(source, region, ownShare, wanted);
  const affordable = affordableCalls(ownShare, schedule);
  const points = Math.min(wanted, pointsFor(source, affordable));
  if (points < Math.min(wanted, given ? FEWEST_POINTS : 1)) {
    const quota = `the quota of ${source.name} (${withCommas(callsInADay(ownShare))} calls a day to spend)`;
    if (!given) throw new UserError(`No refresh fits ${quota}.`, 'Raise provider.limits or provider.quotaPercent.');
    throw new UserError(
      `${cron ? `refresh: "${cron}"` : 'That cadence'} runs ${withCommas(schedule.runsPerDay)} times a day, and ${quota} leaves too few points for a map.`,
      `Refresh less often${cron ? ', or leave refresh out to have it chosen' : ''}. On a paid plan, set provider.limits.`,
    );
  }
  const towns = source.kind === 'points' ? source.towns : undefined;
  const boxes = towns?.radiusKm ? coverWithBoxes(region, towns.mostSquareDegrees).length : 0;
  const calls = Math.min(callsFor(source, points) + boxes, affordable);
  const limitPerDay = callsInADay(budgetOf(limits, 100));
  return { source, points, calls, litCount, schedule, cron, budget, limitPerDay, isCutByQuota: points < wanted };
}

/** Whether some lit pixels get no sample of their own, and so are estimated. */
export function leavesGaps({ source, points, litCount }: Plan): boolean {
  return source.kind === 'points' && points < litCount;
}

/** Enough to check a grid against, and to make a rough map the moment that it fails. */
const STANDBY_POINTS = 24;

/** The plan while a grid is on show: a handful of points, on the same schedule. */
export function standbyPlan(plan: Plan): Plan {
  if (plan.source.kind !== 'points' || plan.points <= STANDBY_POINTS) return plan;
  return { ...plan, points: STANDBY_POINTS, calls: callsFor(plan.source, STANDBY_POINTS) };
}

export interface PlanOptions {
  /** What the map's layers show. */
  shown?: readonly Quantity[];
  /** Takes the place of the provider that the settings name. */
  provider?: Provider;
  /** Takes the place of every other schedule, for a run that cannot see the calls of the runs before it. */
  schedule?: Schedule;
  /** How many maps live off the same limits. Each plans with an even share of them. */
  sharedBy?: number;
}

/** The provider and any fallback. The fallback keeps a cadence of its own, since its quota is another. */
export function planProviders(region: Region, settings: WeatherSettings, options: PlanOptions = {}): [Plan, ...Plan[]] {
  const { provider, fallback, refresh } = settings;
  const { sharedBy } = options;
  const quantities = quantitiesFor(options.shown ?? []);
  const source = options.provider ? sourceOf(options.provider) : createSource(provider, quantities);
  const main = makePlan(source, region, { ...provider, sharedBy }, options.schedule ?? (refresh || undefined));
  return fallback
    ? [main, makePlan(createSource(fallback, quantities), region, { ...fallback, sharedBy }, options.schedule)]
    : [main];
}

function describeCadence({ schedule: { shortestGap: gap, longestGap }, cron }: Plan): string {
  if (gap !== longestGap) return `on the schedule "${cron}"`;
  const [length, unit] =
    gap % HOUR === 0 ? [HOUR, 'hour'] : gap % MINUTE === 0 ? [MINUTE, 'minute'] : [SECOND, 'second'];
  return gap === length ? `every ${unit}` : `every ${gap / length} ${unit}s`;
}

function sentenceFor(plan: Plan): string {
  const { source, calls, litCount, limitPerDay } = plan;
  if (source.kind === 'demo') return 'DEMO: simulated weather, with no API calls.';
  if (source.kind === 'relay') return `Following ${source.name}, checked ${describeCadence(plan)}, with no API calls.`;
  const most = source.towns ? 'up to ' : '';
  const perDay = calls * plan.schedule.runsPerDay;
  const points = `${most}${withCommas(plan.points)} ${plan.points === 1 ? 'point' : 'points'} for ${withCommas(litCount)} lit pixels`;
  const percent = (100 * perDay) / limitPerDay;
  const share = Number.isFinite(limitPerDay)
    ? `${percent < 1 ? 'under 1' : withCommas(percent)}% of the quota`
    : 'with no limit';
  const advice = plan.cron && plan.isCutByQuota ? ' A slower refresh would afford more points.' : '';
  return `${source.name}: ${points}, ${describeCadence(plan)}; ${most}${withCommas(perDay)} calls a day, ${share}.${advice}`;
}

/** Points, cadence, calls a day and share of the quota, in a sentence for each plan. */
export function describePlans(plans: Plan[]): string {
  return plans.map(sentenceFor).join(' While it is down, ');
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
    hoursAhead: Math.max(usual, Math.ceil(offset)),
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
  const pacing = Math.floor(plan.calls / plan.budget.minute) * 1.5 * MINUTE;
  return Math.max(Math.min(plan.schedule.next(due), due + HOUR), due + pacing + MINUTE / 6);
}
