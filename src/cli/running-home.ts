import { isDeepStrictEqual } from 'node:util';
import { SECOND } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import { valueAt } from '../base/json.ts';
import { type Home, openHomeToRun, openLastGoodHome } from '../config/home.ts';
import { localPageUrl } from '../web/server/address.ts';

const PATIENCE = 5 * SECOND;

async function reportsFault({ settings: { web } }: Home): Promise<boolean> {
  if (!web) return false;
  try {
    const reply = await fetch(`${localPageUrl(web)}api/status`, { signal: AbortSignal.timeout(PATIENCE) });
    return Boolean(valueAt(await reply.json(), ['settings', 'error']));
  } catch {
    return false;
  }
}

/**
 * The home with the settings that the service runs on, for commands that must find its page. Valid settings can
 * still have been refused, as for a missing region, and only the service knows that.
 */
export async function openRunningHome(configFile: string | undefined, env: Environment): Promise<Home> {
  const home = await openHomeToRun(configFile, env);
  const lastGood = await openLastGoodHome(home, env);
  if (!lastGood || isDeepStrictEqual(lastGood.settings.web, home.settings.web)) return home;
  return (await reportsFault(lastGood)) ? lastGood : home;
}
