import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ByteBudget } from '../../src/weather/budget/bytes.ts';
import { openDependencies } from '../../src/weather/dependencies.ts';
import { openBucket } from '../../src/weather/sources/grids/bucket.ts';
import { affordable } from '../../src/weather/sources/grids/choose.ts';
import { createDownload, TRIAL_HOURS, targetOf } from '../../src/weather/sources/grids/download.ts';
import { rankModels } from '../../src/weather/sources/grids/fit.ts';
import { fakeBucket } from '../support/bucket.ts';
import { computeHere } from '../support/compute.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { recordingLog } from '../support/recording-log.ts';
import { gridOf, START } from '../weather/rig.ts';

/** A download from full-size files, over a line that notes how much is under way at once. */
async function start() {
  const box = [5, 43, 9, 48];
  const clock = fakeClock(START);
  const server = fakeBucket({ box, now: clock.now, repeatsAfter: 1, isFullSize: true });
  const open = [];
  const most = { requests: 0, files: 0 };
  async function getRange(url, range) {
    open.push(url);
    most.requests = Math.max(most.requests, open.length);
    most.files = Math.max(most.files, new Set(open).size);
    await nextTurn();
    open.splice(open.indexOf(url), 1);
    return server.client.getRange(url, range);
  }
  const connect = async () => ({ ...server.client, getRange, close: async () => {} });
  const deps = openDependencies({ clock, log: recordingLog(), connect, compute: computeHere });
  const source = { address: 'http://bucket.test', bytesPerDay: 1e8 };
  const bucket = openBucket(source, ByteBudget.of(source, deps), deps);
  const region = gridOf(12, 12, box);
  const [choice] = affordable(rankModels(region, 'dwd_icon_eu'), source);
  const run = await bucket.latestRun(choice.model);
  const cache = { readHour: async () => undefined, writeHour: async () => {} };
  const download = createDownload({ choice, run, target: targetOf(region), shown: [], bucket, cache }, deps);
  async function advanceTo(hours) {
    while (download.progress().done < hours) await download.advance(() => {});
  }
  return { server, download, most, advanceTo };
}

test('the hours of the trial come alone, and the rest overlap, with eighteen requests at most', async () => {
  const { server, download, most, advanceTo } = await start();
  await advanceTo(TRIAL_HOURS);
  expect([most.files, server.stats.files.size]).toEqual([1, TRIAL_HOURS]);
  await advanceTo(download.progress().total);
  expect(most).toEqual({ requests: 18, files: 4 });
  expect([...server.stats.files].filter((path) => path.includes('0900Z'))).toHaveLength(28);
  expect(download.costs.at(0)).toBeCloseTo(download.costs.at(1), -3);
});

test('the fault of a later hour waits for its turn, so the hours before it are kept', async () => {
  const { server, download, advanceTo } = await start();
  server.fault = (path) => (path.endsWith('15T1800.om') ? 'gone' : null);
  await expect(advanceTo(10)).rejects.toThrow(/HTTP 403/);
  expect(download.progress().done).toBe(6);
});
