import { HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import type { ProviderSettings } from '../../config/sections/weather.ts';
import type { Region } from '../../region/region.ts';
import type { BuiltInProvider } from '../providers/built-in.ts';
import { type Budget, budgetOf, callsInADay } from './budget.ts';
import { parseSchedule, type Schedule } from './schedule.ts';

/** How one provider is used for one region. */
export interface Plan {
  /** The most calls in a refresh. */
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

export type PlanSettings = Pick<ProviderSettings, 'maxPoints' | 'limits' | 'quotaPercent'>;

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
function chooseSchedule(provider: BuiltInProvider, region: Region, budget: Budget, wanted: number): Schedule {
  const quickest = provider.refreshMinutes ?? 60;
  const slowest = provider.slowestMinutes ?? 3 * quickest;
  for (const minutes of CADENCES.filter((cadence) => cadence >= quickest)) {
    const schedule = parseSchedule(cronEvery(minutes, region.gridId));
    const calls = affordableCalls(budget, schedule);
    if (calls >= wanted || (minutes >= slowest && calls >= FEWEST_POINTS)) return schedule;
  }
  return parseSchedule(cronEvery(CADENCES.at(-1)!, region.gridId));
}

const count = (value: number) =>
  Math.round(value)
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, ',');

export function makePlan(provider: BuiltInProvider, region: Region, settings: PlanSettings, cron?: string): Plan {
  const limits = settings.limits ?? provider.limits ?? {};
  const budget = budgetOf(limits, settings.quotaPercent);
  const litCount = region.lit.reduce((sum, isLit) => sum + isLit, 0);
  const most = provider.batchSize === 0 ? 1 : (provider.mostPoints ?? Infinity);
  const wanted = Math.min(litCount, most, settings.maxPoints ?? Infinity);
  const schedule = cron ? parseSchedule(cron) : chooseSchedule(provider, region, budget, wanted);
  const calls = Math.min(wanted, affordableCalls(budget, schedule));
  if (calls < Math.min(wanted, cron ? FEWEST_POINTS : 1)) {
    const quota = `the quota of ${provider.name} (${count(callsInADay(budget))} calls a day to spend)`;
    throw cron
      ? new UserError(
          `refresh: "${cron}" runs ${count(schedule.runsPerDay)} times a day, and ${quota} leaves too few points for a map.`,
          'Refresh less often, or leave refresh out to have it chosen. On a paid plan, set provider.limits.',
        )
      : new UserError(`No refresh fits ${quota}.`, 'Raise provider.limits or provider.quotaPercent.');
  }
  const limitPerDay = callsInADay(budgetOf(limits, 100));
  return { calls, litCount, schedule, cron, budget, limitPerDay, isCutByQuota: calls < wanted };
}

function describeCadence({ schedule: { shortestGap: gap, longestGap }, cron }: Plan): string {
  if (gap !== longestGap) return `on the schedule "${cron}"`;
  const [length, unit] =
    gap % HOUR === 0 ? [HOUR, 'hour'] : gap % MINUTE === 0 ? [MINUTE, 'minute'] : [SECOND, 'second'];
  return gap === length ? `every ${unit}` : `every ${gap / length} ${unit}s`;
}

/** The plan in a sentence: points, cadence, calls a day and share of the quota. */
export function describe(provider: BuiltInProvider, plan: Plan): string {
  if (provider.source.simulated) return 'DEMO: simulated weather, with no API calls.';
  if (provider.batchSize === 0)
    return `Following ${provider.name}, checked ${describeCadence(plan)}, with no API calls.`;
  const { calls, litCount, limitPerDay } = plan;
  const most = provider.towns ? 'up to ' : '';
  const perDay = calls * plan.schedule.runsPerDay;
  const points = `${most}${count(calls)} ${calls === 1 ? 'point' : 'points'} for ${count(litCount)} lit pixels`;
  const percent = (100 * perDay) / limitPerDay;
  const share = Number.isFinite(limitPerDay)
    ? `${percent < 1 ? 'under 1' : count(percent)}% of the quota`
    : 'with no limit';
  const advice = plan.cron && plan.isCutByQuota ? ' A slower refresh would afford more points.' : '';
  return `${provider.name}: ${points}, ${describeCadence(plan)}; ${most}${count(perDay)} calls a day, ${share}.${advice}`;
}
