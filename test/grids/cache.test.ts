import { expect, test } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { ByteBudget } from '../../src/weather/budget/bytes.ts';
import { openGridCache } from '../../src/weather/cache/grids.ts';
import { openDependencies } from '../../src/weather/dependencies.ts';
import { floatsOf } from '../../src/weather/model/series.ts';
import { targetOf } from '../../src/weather/sources/grids/download.ts';
import { packPlanes } from '../../src/weather/sources/grids/pack.ts';
import { computeHere } from '../support/compute.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { regionOf } from '../support/maps.ts';
import { recordingLog } from '../support/recording-log.ts';

test('a grid and a count of bytes of version 1 open whole', async () => {
  const cacheDir = packagePath('test/fixtures/formats/grid-v1');
  const deps = openDependencies({ cacheDir, clock: fakeClock(), log: recordingLog() });
  const grid = await openGridCache('0123456789abcdef', targetOf(regionOf(['##.']), true), deps).loadIfNew();
  expect(grid).toMatchObject({ model: 'dwd_icon_eu', ground: Float32Array.of(400, 900) });
  expect(floatsOf(grid.forecast.fields.temperature)).toEqual(Float32Array.of(-1.25, 7.5, -0.25, 7.5));
  expect(grid.forecast.outside.precipitation).toEqual(Float32Array.of(2, 3));
  const ledger = ByteBudget.of({ address: 'http://bucket.test', bytesPerDay: 1e8 }, deps);
  await ledger.sync();
  expect(ledger.used()).toBe(12_345);
});

test("a stored hour with the UK model's own UV index is not used, but one with a wider model's is", async () => {
  const deps = openDependencies({ clock: fakeClock(), log: recordingLog() });
  const cache = openGridCache('0123456789abcdef', targetOf(regionOf(['##'])), { ...deps, compute: computeHere });
  const runs = [{ model: 'ukmo_uk_deterministic_2km', runAt: 0 }];
  async function isUsedWhenUnmarked(field) {
    await cache.writeHour('id', { time: 0, runs, planes: packPlanes({ [field]: Float32Array.of(1, 2) }) });
    expect(await cache.readHour('id', 0)).toBeDefined();
    const [name] = await deps.store.list();
    const { replaced: _, ...asFirstReleased } = JSON.parse(await deps.store.read(name));
    await deps.store.write(name, JSON.stringify(asFirstReleased));
    return (await cache.readHour('id', 0)) !== undefined;
  }
  expect([await isUsedWhenUnmarked('uvIndex'), await isUsedWhenUnmarked('temperature')]).toEqual([false, true]);
});
