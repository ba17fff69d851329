import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DAY } from '../../src/base/clock.ts';
import { createLog } from '../../src/base/log.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { precompute } from '../../src/region/precompute.ts';
import { Runner } from '../../src/weather/runner.ts';
import { fakeBucket } from '../../test/support/bucket.ts';
import { fakeClock } from '../../test/support/fake-clock.ts';
import { fakeWeather } from '../../test/support/weather-server.ts';
import type { Result } from './measure.ts';
import { FRANCE, roughWeather } from './rough-weather.ts';

/** What the kernel has had to write for this process, in whole pages. */
const writtenBytes = () => Number(/^write_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))![1]);

async function writesInADay(kind: string, grids = false): Promise<Result> {
  const { region } = await precompute({ name: 'map', width: 64, height: 64, places: ['France'] });
  const settings = await parseSettings(
    JSON.stringify({ provider: { kind, grids, apiKey: kind === 'openweather' ? 'key' : null } }),
    kind,
    {},
  );
  // Not the temporary folder, which is often in memory, where writes are not counted.
  const cacheDir = mkdtempSync(join(process.cwd(), 'cache', 'bench-'));
  const clock = fakeClock();
  const server = fakeWeather({ now: clock.now, weatherAt: grids ? roughWeather : undefined });
  const bucket = fakeBucket({ now: clock.now, box: FRANCE, weatherAt: roughWeather, repeatsAfter: 1 });
  const connect = async () => ({ ...(await server.connect()), ...bucket.client });
  const runner = await Runner.open(
    { maps: [region], settings, shown: [] },
    { cacheDir, clock, log: createLog(() => {}), connect },
  );
  const before = writtenBytes();
  await runner.start();
  // The runner has one timer, and a fetch that is waiting has another.
  await clock.advance(2 * DAY, async () => {
    do await nextTurn();
    while (clock.pendingTimers() <= runner.fetchCount());
  });
  const hasWorked = grids ? runner.status(region).grids?.shown !== undefined : server.stats.calls > 10_000;
  await runner.stop();
  const megabytes = (writtenBytes() - before) / 2e6;
  rmSync(cacheDir, { recursive: true });
  return {
    measure: `Disk writes a day, ${kind}${grids ? ' with grids' : ''}, France 64x64`,
    result: `${megabytes.toFixed(1)} MB, for ${Math.round(server.stats.calls / 2)} calls and ${Math.round(bucket.stats.bytes / 2e6)} MB of grids`,
    target: 'under 20 MB',
    met: hasWorked && megabytes > 0 && megabytes < 20,
  };
}

/** Two days of default settings on a fast clock, with a real cache folder. It reads /proc, and so needs Linux. */
export default async function measureWrites(): Promise<Result[]> {
  return [await writesInADay('open-meteo'), await writesInADay('open-meteo', true), await writesInADay('openweather')];
}
