import { MINUTE } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { runInChild } from '../../system/child-job.ts';
import type { Weather } from '../../weather/model/weather.ts';
import type { SiteContent } from './site-files.ts';

const TIME_LIMIT = 10 * MINUTE;

export interface SiteJob extends SiteContent {
  dir: string;
}

export interface ExportRequest extends Omit<SiteJob, 'forecast'> {
  weather: Pick<Weather, 'forecast'>;
  /** Ends the export early. The site stays whole. */
  signal?: AbortSignal;
}

/** Writes the static site from a child process, whose work and memory the running map never feels. */
export async function exportSite(request: ExportRequest): Promise<void> {
  const { dir, url, region, look, layers, weather, now, signal } = request;
  const { forecast } = weather;
  if (!forecast) throw new UserError('There is no weather to export yet.', 'Try again once the map shows some.');
  const job: SiteJob = { dir, url, region, look, layers, forecast, now };
  await runInChild('site-writer', job, { title: `The export to ${dir}`, timeLimit: TIME_LIMIT, signal });
}
