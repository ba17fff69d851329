import { HOUR, MINUTE, SECOND } from '../../base/clock.ts';
import { explain } from '../../base/errors.ts';
import type { WeatherSettings } from '../../config/sections/weather.ts';
import { createOpenMeteo } from '../providers/open-meteo.ts';
import { openAllowance } from '../quota/allowance.ts';
import { makePlan } from '../quota/plan.ts';
import { backoff } from '../refresh/batches.ts';
import type { Channel } from '../refresh/channel.ts';
import { openSession } from '../refresh/session.ts';
import type { Surroundings } from '../refresh/surroundings.ts';
import type { HeightMap } from './height-map.ts';
import { heightSource } from './height-source.ts';

/** Fetches heights a few at a time, between refreshes, from the quota that those do not need. */
export interface BackgroundHeights {
  /** Milliseconds until the next step; Infinity when there is nothing to do. */
  dueIn(): number;
  step(): Promise<void>;
}

const MOST_IN_A_STEP = 400;
const FIRST_STEP = 5 * SECOND;

function sourceFor(settings: WeatherSettings, channels: Channel[], heights: HeightMap, world: Surroundings) {
  const [main] = channels as [Channel];
  // Heights help only to estimate pixels that have no sample of their own.
  const isEstimated = main.provider.towns || main.plan.calls < main.plan.litCount;
  if (!isEstimated || main.provider.batchSize === 0 || main.provider.source.simulated) return undefined;
  const channel = channels.find(({ provider }) => provider.fetchHeights);
  if (channel) return channel;
  // Whoever names a server of their own has not asked for traffic to another.
  if (settings.provider.url) return undefined;
  const provider = createOpenMeteo({});
  const plan = { ...makePlan(provider, heights.region(), heightSource(settings)), calls: 0 };
  return { provider, plan, allowance: openAllowance(provider, plan, world) };
}

export function backgroundHeights(
  settings: WeatherSettings,
  channels: Channel[],
  heights: HeightMap,
  world: Surroundings,
): BackgroundHeights {
  const { clock, log } = world;
  const source = sourceFor(settings, channels, heights, world);
  let dueAt = source && heights.missing().length > 0 ? clock.elapsed() + FIRST_STEP : Infinity;
  let failures = 0;

  /** Fetches what can be spared, and gives the time to the next step. */
  async function fetchSome({ provider, plan, allowance }: NonNullable<typeof source>): Promise<number> {
    const { ledger } = allowance;
    await ledger.read();
    // One more refresh is kept for retries and the user, until the day's last is done or the day is nearly over.
    const keepsReserve = allowance.runsLeftToday() > 0 && ledger.lengthOf('day') > HOUR;
    const today = allowance.spare() - (keepsReserve ? plan.calls : 0);
    const thisHour = ledger.left('hour') - plan.calls * plan.schedule.runsInBusiestHour;
    const spare = Math.min(today, thisHour, MOST_IN_A_STEP);
    if (spare < 1 || ledger.blockedFor() > 0) return 10 * MINUTE;
    const session = openSession({ ...world, name: provider.name, region: heights.region(), ledger, allowance: spare });
    try {
      await heights.fetch(provider, session);
    } finally {
      await session.close();
      await heights.save();
    }
    if (heights.missing().length > 0) return Math.max(Math.min(spare / plan.budget.minute, 1) * 1.25 * MINUTE, SECOND);
    log.info('The terrain heights are complete.');
    return Infinity;
  }

  return {
    dueIn: () => dueAt - clock.elapsed(),
    async step() {
      if (!source) return;
      try {
        const wait = await fetchSome(source);
        dueAt = clock.elapsed() + wait;
        failures = 0;
      } catch (error) {
        world.signal.throwIfAborted();
        log.problem('heights', `The map goes on without terrain heights for now. ${explain(error)}`);
        dueAt = clock.elapsed() + backoff(++failures, 5 * MINUTE, 12 * HOUR);
      }
    },
  };
}
