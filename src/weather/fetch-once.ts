import { DAY, SECOND } from '../base/clock.ts';
import { explain, UserError } from '../base/errors.ts';
import { clientsToAsk, clientToShow } from './failover.ts';
import { type FeedOptions, type FetchPolicy, openSources } from './map-sources.ts';
import type { Weather } from './model/forecast.ts';
import { dependenciesOf } from './source.ts';
import { FARTHEST_AHEAD } from './sources/points/plan.ts';

/** A command cannot try again in a moment, so it tries harder, and turns to the fallback at once. */
const COMMAND: FetchPolicy = { firstTries: 3, failuresUntilDown: 1, enough: 0.99, waitsForGrid: true };
const FARTHEST_BACK = 2 * DAY;

/**
 * The weather for one picture or export: the cache while that is fresh, else a grid, the provider or
 * its fallback, else whatever still covers the time. It paces itself, but never waits out a refusal.
 */
export async function fetchOnce(options: FeedOptions): Promise<Weather> {
  const { clock, log, time = clock.now() } = options;
  const onWait: FetchPolicy['onWait'] = ({ name }, length) =>
    log.info(`Waiting ${Math.ceil(length / SECOND)} s, to stay within the limits of ${name}.`);
  const sources = openSources(options, { ...COMMAND, onWait }, dependenciesOf(options));
  const { clients, configured } = sources;
  await sources.load();
  if (!clientToShow(clients, time) && (time < clock.now() - FARTHEST_BACK || time > clock.now() + FARTHEST_AHEAD)) {
    const cause = `There is no weather for a time so far ${time < clock.now() ? 'back' : 'ahead'}.`;
    throw new UserError(cause, 'Choose a time from 2 days ago to 7 days from now.');
  }
  await sources.turn();
  const grids = sources.grids();
  if (grids) {
    while (grids.dueIn() <= 0) await grids.run();
    // The handful of points that was to check the grid makes too rough a map.
    for (const client of grids.isCurrent() ? [] : clientsToAsk(clients, time)) {
      if (!client.failure() && client.dueIn() <= 0) await client.run();
    }
  }
  await sources.showBest();
  const radar = sources.radar();
  // A provider may have no past where the radar has one, which is then laid over the weather of the present.
  const isSeen = time < clock.now() && radar?.rain()?.steps.some((step) => step.time <= time);
  if (isSeen && !sources.current().forecast) {
    sources.showPresent();
    await sources.showBest();
  }
  const weather = sources.current();
  const faults = configured.flatMap((client) => client.fault() ?? []);
  if (!weather.forecast) throw new UserError(faults.map(({ message }) => message).join(' '), faults[0]?.remedy ?? '');
  const fault = clients.main.fault();
  const used = sources.forecast.client();
  const other = used?.failure() ? 'the weather in hand' : used !== clients.main && used?.source.name;
  const instead = used ? other : 'the model grid';
  if (fault) log.warn(`${explain(fault)}${instead ? ` Using ${instead} instead.` : ''}`);
  if (grids?.fault()) log.warn(`${explain(grids.fault())} Using ${used ? 'points' : 'the grid in hand'} instead.`);
  return weather;
}
