import { Option } from 'commander';
import { systemClock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import { demandOf } from '../config/demand.ts';
import type { Home } from '../config/home.ts';
import type { Region } from '../region/region.ts';
import type { LayerName } from '../render/layers.ts';
import { everySchedule } from '../weather/budget/schedule.ts';
import type { Demand } from '../weather/demand.ts';
import { fetchOnce } from '../weather/fetch-once.ts';
import type { Weather } from '../weather/model/weather.ts';
import { withProgress } from './progress.ts';
import { parseSpan } from './typed-times.ts';

const FETCHING = 'Fetching the weather';

export const everyOption = () =>
  new Option('--every <span>', 'how often this command is run, such as 2h, so that runs with no cache fit the quota');

export interface CommandWeather {
  layers: LayerName[];
  /** The value of `--every`. */
  every?: string;
  time?: number;
  /** Of the radar: all of it, what a site may publish, or what bears on `time`. Default: none. */
  radar?: 'loop' | 'site' | 'still';
}

/** The weather for a command that writes something and ends. */
export function weatherForCommand(
  { settings, cacheDir }: Home,
  region: Region,
  log: Log,
  wanted: CommandWeather,
): Promise<Weather> {
  const { layers, every, time, radar } = wanted;
  const schedule = every === undefined ? undefined : everySchedule(parseSpan(every), systemClock.now());
  return withProgress(({ show, logAbove }) => {
    show(FETCHING);
    const demand: Demand = {
      ...demandOf(radar ? settings : { ...settings, radar: false }, [region], layers, process.env),
      time,
      stillAt: radar === 'still' ? (time ?? systemClock.now()) : undefined,
      isForSite: radar === 'site',
      schedule,
    };
    return fetchOnce(demand, {
      cacheDir,
      clock: systemClock,
      log: logAbove(log),
      // Other work follows, and must not pass for a count that has stalled at its end.
      onProgress: (what, done, total) => (done < total ? show(`Fetching ${what}`, done, total) : show(FETCHING)),
    });
  });
}
