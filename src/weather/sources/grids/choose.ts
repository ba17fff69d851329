// How often the day's bytes allow each model to be downloaded.
import { FetchError } from '../../fetch-error.ts';
import type { Fit } from './fit.ts';
import type { GridPlan } from './plan.ts';

export interface Choice extends Fit {
  hoursBetweenDownloads: number;
}

/** Hourly runs differ too little to be worth their bytes, or the writes to the card. */
const INTERVALS = [3, 6, 12, 24];
/** How late the next download may be before the points take over. */
export const HOURS_OF_GRACE = 2;
/** The hour that has begun, and the 24 of the forecast loop. */
export const HOURS_ON_SHOW = 25;
/** The rest is for retries, and for weather that packs less well. */
const SHARE_PLANNED = 0.9;

/** The steps of one download: enough to keep the forecast loop whole until the next. */
export const stepsFor = (hoursBetweenDownloads: number) => 1 + HOURS_ON_SHOW + hoursBetweenDownloads + HOURS_OF_GRACE;

/** Those of `fits` that the budget allows, each as often as it allows. Throws a FetchError when there is none. */
export function affordable(fits: Fit[], { bytesPerDay, sharedBy = 1, downloadsPerDay = 0, model }: GridPlan): Choice[] {
  const dailyBytes = (fit: Fit, hours: number) =>
    (sharedBy * fit.bytesPerHour * stepsFor(hours) * Math.max(24 / hours, downloadsPerDay)) / SHARE_PLANNED;
  const intervalsOf = (fit: Fit) => INTERVALS.filter((hours) => hours >= fit.model.hoursBetweenRuns);
  const choices = fits.flatMap((fit) => {
    const hoursBetweenDownloads = intervalsOf(fit).find((hours) => dailyBytes(fit, hours) <= bytesPerDay);
    return hoursBetweenDownloads ? [{ ...fit, hoursBetweenDownloads }] : [];
  });
  if (choices.length > 0) return choices;
  if (fits.length === 0) {
    const remedy = 'Leave provider.grids.model out, to have one chosen.';
    throw new FetchError('data', `The model ${model} does not cover this map.`, remedy);
  }
  const least = Math.min(...fits.flatMap((fit) => intervalsOf(fit).map((hours) => dailyBytes(fit, hours))));
  const cause = `Model grids of this map need about ${Math.ceil(least / 1e6)} MB a day, and ${bytesPerDay / 1e6} are allowed.`;
  throw new FetchError('quota', cause, 'Raise provider.grids.megabytesPerDay, or set provider.grids to false.');
}
