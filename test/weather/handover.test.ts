import { expect, onTestFinished, test } from 'vitest';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { copyLargeSeries, packPoints, unpackPoints } from '../../src/weather/handover.ts';
import { demoSamples } from '../../src/weather/sources/points/providers/demo-weather.ts';
import { computeInWorker } from '../../src/weather/worker.ts';
import { fullMask, regionOf } from '../support/maps.ts';

const POINTS = [
  { lat: 46.123456789, lon: 7, elevation: 0 },
  { lat: 47, lon: 8.5 },
];

test('points travel as one array, and arrive as they left', () => {
  const message = { inputs: [[demoSamples(POINTS, [0])], null, new Set([1]), { points: 400 }] };
  const packed = packPoints(message);
  expect(packed.inputs[0][0].points).toBeInstanceOf(Float64Array);
  expect(unpackPoints(packed)).toStrictEqual(message);
});

test('a large series is transferred as a copy, so the sender keeps its own', async () => {
  const series = new Float32Array(100_000).fill(3);
  const [message, transfer] = await copyLargeSeries([{ series }, series, new Float32Array(4)]);
  const received = structuredClone(message, { transfer });
  expect([transfer.length, series.at(-1), received[0].series.at(-1), received[1].at(-1)]).toEqual([1, 3, 3, 3]);
});

test('the thread gives what the function itself gives', async () => {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const compute = computeInWorker(stop.signal);
  const region = regionOf(fullMask(8, 8));
  const samples = await compute('demoSamples', POINTS, [0]);
  expect(samples).toEqual(demoSamples(POINTS, [0]));
  expect(await compute('fillFields', region, samples)).toEqual(fillFields(region, samples));
});
