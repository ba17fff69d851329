import { createLog } from '../base/log.ts';
import type { WeatherSettings } from '../config/sections/weather.ts';
import type { Region } from '../region/region.ts';
import { openAllowance } from './quota/allowance.ts';
import { describePlanned, planProviders } from './quota/planned.ts';
import { oneOff, type WeatherRequest } from './refresh/one-off.ts';
import { openSession } from './refresh/session.ts';

/** Points, cadence, calls a day and share of the quota, in words. Throws a UserError for a plan that cannot fit. */
export async function describePlan(region: Region, settings: WeatherSettings): Promise<string> {
  return describePlanned(planProviders(region, settings));
}

/** Makes one call, counted in the ledger, to see that the provider answers. Throws a UserError when it does not. */
export async function probeProvider(request: Omit<WeatherRequest, 'log'>): Promise<{ serverTime: number | null }> {
  const { region, settings } = request;
  const world = oneOff({ ...request, log: createLog(() => {}) });
  const [{ provider, plan }] = planProviders(region, settings);
  const allowance = openAllowance(provider, plan, world);
  const session = openSession({
    ...world,
    name: provider.name,
    region,
    ledger: allowance.ledger,
    allowance: 1,
    waitFor: async (window, length) => window === 'minute' && world.pause(length).then(() => true),
  });
  const pixel = Math.max(region.lit.indexOf(1), 0);
  const points = provider.batchSize === 0 ? [] : [{ lat: region.lat[pixel]!, lon: region.lon[pixel]! }];
  try {
    if ((await session.afford(1)) === 0) throw allowance.usedUp();
    await session.call(1, (context) => provider.fetch(points, context));
    return { serverTime: session.serverTime() };
  } finally {
    await session.close();
  }
}
