// The steps of install.sh that need to understand the settings. It is no public command.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import { getDirectly } from '../base/http.ts';
import { printable } from '../base/log.ts';
import type { Home } from '../config/home.ts';
import type { Status } from '../controls/controller.ts';
import { parseSize } from '../region/typed-values.ts';
import { ipAddresses, localPageUrl } from '../web/server/address.ts';
import { writeFirstSettings } from './first-settings.ts';
import { describePage } from './page-address.ts';
import { openRunningHome } from './running-home.ts';

/** The service runs on when an output fails, so its start does not prove that the LEDs work. */
async function outputProblems({ settings: { web } }: Home): Promise<string[]> {
  if (!web) return [];
  const url = `${localPageUrl(web)}api/status`;
  try {
    for (let tries = 1; ; tries++) {
      const { outputs }: Status = JSON.parse((await getDirectly(url, 10 * SECOND)).text);
      if (tries === 20 || outputs.every(({ state }) => state !== 'starting')) {
        return outputs.flatMap(({ name, error }) => (error ? `${name} does not work yet: ${error}` : []));
      }
      await sleep(SECOND / 2);
    }
  } catch {
    return [`The page does not answer on port ${web.port}. Read why with: journalctl -u weathergrid -n 20`];
  }
}

async function printAddress(settingsPath: string, checksLeds: boolean): Promise<void> {
  const home = await openRunningHome(existsSync(settingsPath) ? settingsPath : undefined, {});
  const problems = checksLeds ? await outputProblems(home) : [];
  console.log(await describePage(home, { hostname: hostname(), ipAddresses: ipAddresses() }));
  for (const problem of problems) console.log(printable(problem));
}

async function main([step, settingsPath = '', ...rest]: string[]): Promise<void> {
  if (step === 'address') return printAddress(settingsPath, rest.includes('check-leds'));
  const [leds = 'none', size, address] = rest;
  const notes = await writeFirstSettings(settingsPath, { leds, size: size ? parseSize(size) : undefined, address });
  for (const note of notes) console.log(printable(note));
}

main(process.argv.slice(2)).catch((error) => {
  console.error(explain(error).split('\n').map(printable).join('\n'));
  process.exitCode = 1;
});
