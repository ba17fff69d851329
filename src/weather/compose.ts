// The one place that decides what is trusted, what lies over what, and how fresh the whole is. It is pure.
import { MINUTE } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import type { Region } from '../region/region.ts';
import type { Grid } from './cache/grids.ts';
import type { Demand } from './demand.ts';
import { FetchError } from './fetch-error.ts';
import {
  covers,
  type Forecast,
  type MoreFields,
  withCredits,
  withFineRain,
  withMoreFields,
  withoutFineRain,
} from './model/forecast.ts';
import { stateOf, type Weather } from './model/weather.ts';
import { HAND_OVER, type HeightsResult, type Points, type RainResult, type Role, type Wishes } from './results.ts';
import { reportsOf, type SourceReport } from './source.ts';
import { judgeAlerts } from './trust/alerts.ts';
import { judgeExtras } from './trust/extras.ts';
import { checkGrid, type GridCheck, uncheckedFault } from './trust/grid.ts';
import { judgePoints, type PointsVerdict } from './trust/points.ts';
import { judgeRain } from './trust/rain.ts';

export interface Situation {
  demand: Demand;
  region: Region;
  /** By our own clock, which the map goes by, and which may be wrong. */
  now: number;
  isWatched: boolean;
}

/** The hourly weather on show, from a grid or from points. */
interface Hourly {
  grid?: Grid;
  role?: Role;
  /** As its source has it. */
  forecast: Forecast;
  /** When newer weather should have replaced it, as a site's visitors and followers are told. */
  staleAt: number;
  /** When our own refreshes count as missed. */
  overdueAt: number;
}

/** What lies over the hourly weather. */
interface Overlays {
  rain?: RainResult;
  fields?: MoreFields;
}

export interface Composition {
  weather: Weather;
  wishes: Wishes;
  /** What is wrong with each source, in the order of the reports. */
  faults: (FetchError | undefined)[];
  /** Set when our clock is far from the provider's. */
  clockFault?: FetchError;
  /** The next moment at which time alone can change any of this. */
  changesAt: number;
  hourly?: Hourly;
  /** The rest is kept so that the next composition need not repeat work, or make equal forecasts again. */
  checks: GridCheck[];
  over: Overlays;
}

const LARGEST_CLOCK_ERROR = 30 * MINUTE;

function clockFaultOf(name: string, error: number): FetchError | undefined {
  if (Math.abs(error) < LARGEST_CLOCK_ERROR) return undefined;
  const cause = `The system clock is over half an hour ${error > 0 ? 'ahead of' : 'behind'} that of ${name}.`;
  return new FetchError('data', cause, 'The map goes by it, so set it (sudo timedatectl set-ntp true).');
}

/** A single picture of the past, which a provider may lack, can lay the rain that was seen over the present. */
function timeWanted(reports: SourceReport[], { demand: { time }, now }: Situation): number {
  if (time === undefined) return now;
  const isCovered =
    reportsOf('points', reports).some(({ result }) => covers(result.latest?.snapshot, time)) ||
    reportsOf('grid', reports).some(({ result }) => covers(result.latest?.grid.forecast, time));
  const wasSeen = reportsOf('rain', reports).some(
    ({ result }) => result.latest && result.latest.steps[0]!.time <= time,
  );
  return !isCovered && wasSeen && time < now ? now : time;
}

/** Whether points should take the place of a grid that has aged. It is still better than old or simulated ones. */
function arePointsBetter(points: Points | undefined, gridStaleAt: number, latestTime: number): boolean {
  if (!points || points.snapshot.source.simulated || latestTime > points.overdueAt) return false;
  return points.isWhole || latestTime >= gridStaleAt;
}

function estimated(reports: SourceReport[], best: Points | undefined): Hourly | undefined {
  const made = reportsOf('estimate', reports)[0]?.result.latest;
  if (!made) return undefined;
  // A site that has not changed gives the same samples again, and only the times of the refresh are new.
  const { role, overdueAt, renewalDueAt } =
    best?.snapshot.samples === made.points.snapshot.samples ? best : made.points;
  return { role, forecast: made.forecast, staleAt: renewalDueAt ?? overdueAt, overdueAt };
}

/** The hourly weather with its credits, and all that lies over it. While the parts are the same, so is the object. */
function layered(hourly: Hourly, over: Overlays, heights?: HeightsResult, before?: Composition): Forecast {
  const { forecast, grid, staleAt } = hourly;
  const { rain, fields } = over;
  const hasSameHours = before?.hourly?.forecast === forecast && before.over.fields === fields;
  const earlier = hasSameHours ? before.weather.forecast : null;
  if (earlier && before?.over.rain?.latest === rain?.latest) return earlier;
  const usesHeights = grid
    ? grid.wantsHeights && grid.heightCount > 0
    : heights?.region.elevation.some(Number.isFinite);
  const credited = {
    ...forecast,
    staleAt,
    source: withCredits(forecast.source, (usesHeights && heights?.credits) || []),
  };
  const hours = earlier ? withoutFineRain(earlier) : fields ? withMoreFields(credited, fields) : credited;
  return rain?.latest ? withFineRain(hours, rain.latest, [rain.credit]) : hours;
}

/** What to tell the user. A fallback that delivers real weather leaves nothing to tell. */
function providerFault({ faults }: PointsVerdict, hourly: Hourly | undefined): FetchError | undefined {
  const isCovered = hourly?.role === 'fallback' && !faults.fallback && !hourly.forecast.source.simulated;
  return isCovered ? undefined : faults.provider;
}

export function compose(reports: SourceReport[], situation: Situation, before?: Composition): Composition {
  const { demand, now, isWatched } = situation;
  const time = timeWanted(reports, situation);
  const pointReports = reportsOf('points', reports);
  const provider = pointReports[0]!;
  const [grids] = reportsOf('grid', reports);
  const heights = reportsOf('heights', reports)[0]?.result;

  // A Pi boots in the past, so the age of the weather goes by the latest time that any of its services has told.
  const toldTimes = [...pointReports.map(({ result }) => result.serviceTime), grids?.result.serviceTime];
  const latestTime = Math.max(now, ...toldTimes.filter((told) => told !== undefined));
  const clockFault = clockFaultOf(provider.result.plan.service.name, now - (provider.result.serviceTime ?? now));

  // What is trusted.
  const points = judgePoints(pointReports, demand, time, now);
  const { latest: offer, candidate } = grids?.result ?? {};
  const checkOf = (grid: Grid) =>
    before?.checks.find((check) => check.grid === grid && check.samples === points.reference) ??
    checkGrid(grid, situation.region, points.reference);
  const checks = [offer?.grid, candidate].filter((grid) => grid !== undefined).map(checkOf);
  const rejected = new Map(checks.flatMap(({ grid, fault }) => (fault ? [[grid, fault] as const] : [])));
  const isUsable = offer && !rejected.has(offer.grid) && covers(offer.grid.forecast, time);
  const isGridCurrent = Boolean(
    isUsable && covers(offer.grid.forecast, now) && latestTime < offer.overdueAt - HAND_OVER,
  );
  const isGridExpected = Boolean(grids?.result.isInReach && !grids.failure);
  const isGridBest = isUsable && (isGridCurrent || !arePointsBetter(points.best, offer.overdueAt, latestTime));
  const rain = judgeRain(reportsOf('rain', reports), now, isWatched);
  const { extras, changesAt: lapsesAt } = judgeExtras(reports, now);
  const official = judgeAlerts(reportsOf('alerts', reports), now, before?.weather.alerts);

  // What lies over what. Until the points have been made into a map, a usable grid stays.
  const estimate = estimated(reports, points.best);
  const showsGrid = isUsable && (isGridBest || !covers(estimate?.forecast, time));
  const hourly: Hourly | undefined = showsGrid
    ? { grid: offer.grid, forecast: offer.grid.forecast, staleAt: offer.overdueAt, overdueAt: offer.overdueAt }
    : estimate;
  const over = { rain: rain.shown, fields: extras.fields };
  const forecast = hourly && covers(hourly.forecast, time) ? layered(hourly, over, heights, before) : null;

  // How fresh the whole is. `overdueAt` is worked out in sources/points/plan.ts and sources/grids/source.ts.
  // Refreshes of points are stamped and timed by our clock. While it is only a little behind, none has been missed.
  const lag = hourly?.role && latestTime - now < LARGEST_CLOCK_ERROR ? latestTime - now : 0;
  const staleAt = hourly ? Math.min(hourly.staleAt, hourly.overdueAt) + lag : Infinity;
  const fault = (isGridCurrent ? undefined : providerFault(points, hourly)) ?? clockFault;
  const weather: Weather = {
    state: forecast ? stateOf({ source: forecast.source, staleAt }, latestTime) : 'waiting',
    forecast,
    home: extras.home,
    alerts: official.alerts,
    updatedAt: (hourly?.forecast ?? points.best?.snapshot ?? provider.result.latest?.snapshot)?.fetchedAt ?? null,
    problem: fault ? { kind: fault.kind, message: explain(fault) } : null,
  };

  const wishes: Wishes = {
    region: heights?.region ?? situation.region,
    hasAllHeights: heights?.isComplete ?? false,
    roles: points.roles,
    // A command shows nothing before the grid has come or failed.
    wantsFewPoints: isGridCurrent || Boolean(demand.isOneOff && isGridExpected),
    estimateFrom: isGridBest ? undefined : (points.best ?? reportsOf('estimate', reports)[0]?.result.latest?.points),
    // Points come first, since they are quick, and a grid is checked against them.
    wantsGrid: Boolean(points.reference ?? points.faults.provider),
    rejected,
    // Heights serve the points, and a grid only where its cells are larger than the LEDs.
    wantsHeights: !provider.failure && (isGridCurrent ? offer!.grid.wantsHeights : !isGridExpected),
    hasWeather: forecast !== null,
    isWatched,
  };

  function faultOf(report: SourceReport): FetchError | undefined {
    const { result, failure } = report;
    if (result.kind === 'points') return points.roles.includes(result.role) ? points.faults[result.role] : undefined;
    if (result.kind === 'estimate' && !wishes.estimateFrom) return undefined;
    if (result.kind === 'heights' && !wishes.wantsHeights) return undefined;
    if (result.kind === 'alerts') return result.outage ?? result.latest?.gap;
    if (result.kind === 'rain') return rain.faults.get(result);
    if (result.kind === 'fields' && forecast && !forecast.airIndex) return failure?.fault ?? result.faultIfMissing;
    if (result.kind !== 'grid' || !offer) return failure?.fault;
    return rejected.get(offer.grid) ?? failure?.fault ?? (showsGrid ? uncheckedFault(checks[0]!) : undefined);
  }

  const byLatestTime = [staleAt + 1, offer && offer.overdueAt - HAND_OVER, offer?.overdueAt];
  const moments = [
    ...byLatestTime.map((moment = Infinity) => moment - (latestTime - now)),
    ...(hourly ? [hourly.forecast.validFrom, hourly.forecast.validUntil + 1] : []),
    rain.changesAt,
    lapsesAt,
    official.changesAt,
  ];
  const changesAt = Math.min(...moments.filter((moment) => moment > now));
  return { weather, wishes, faults: reports.map(faultOf), clockFault, changesAt, hourly, checks, over };
}
