import { expect, test } from 'vitest';
import { SECOND } from '../../src/base/clock.ts';
import { bufferCollector } from '../../src/base/garbage.ts';
import { collectAfterWork, exposeCollector } from '../../src/cli/small-heap.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { until } from '../support/home.ts';

/** Gives the function that lets ten seconds pass, in which the process works for so many milliseconds. */
function start(collect) {
  const clock = fakeClock();
  const spent = { milliseconds: 0 };
  collectAfterWork(clock, { cpuTime: () => spent.milliseconds, collect: collect && (() => collect(spent)) });
  return (milliseconds) => {
    spent.milliseconds += milliseconds;
    return clock.advance(10 * SECOND);
  };
}

test('garbage is collected once after each spell of work, and a slow collection is not taken for work', async () => {
  const collectedAt = [];
  let step = 0;
  const work = start((spent) => {
    spent.milliseconds += 500;
    collectedAt.push(step);
  });
  for (const milliseconds of [10, 900, 900, 10, 10, 10, 900, 10, 10]) {
    await work(milliseconds);
    step++;
  }
  expect(collectedAt).toEqual([3, 7]);
});

test('what the work left behind is freed', async () => {
  await exposeCollector();
  const work = start();
  const leftover = new WeakRef(new Float32Array(1000));
  await work(900);
  await work(0);
  await until(() => leftover.deref() === undefined);
});

test('buffers are collected whenever they have grown by 3 MB from their least', () => {
  let megabytes = 50;
  const collectedAt = [];
  const collect = bufferCollector(
    () => collectedAt.push(megabytes),
    () => megabytes * 2 ** 20,
  );
  for (megabytes of [52, 53, 55, 30, 32, 33]) collect();
  expect(collectedAt).toEqual([53, 33]);
});
