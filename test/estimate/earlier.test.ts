import { expect, test } from 'vitest';
import { choosePoints } from '../../src/weather/estimate/choose-points.ts';
import { fillFields } from '../../src/weather/estimate/fill.ts';
import { errorOf, hours, samplesOf, square } from './weather.ts';

const region = square(48);
const STEPS = 10;
/** Too fine for one refresh's points, and moving, so that a wrong hour would show. */
const truth = ({ lat, lon }, hour) =>
  10 + 4 * Math.sin(lat * 7 + hour) * Math.cos(lon * 5) + 2 * Math.sin(lon * 8 - lat * 3);

/** The refresh of `age` hours ago, in which the provider said `valueAt`. */
function refresh(age, valueAt = truth) {
  const shifted = (point, step) => valueAt(point, step - age, age);
  const points = choosePoints(region, 80, { round: 3 - age });
  return samplesOf(points, { temperature: shifted, precipitation: shifted }, hours(STEPS, -age));
}

function errorsWith(valueAt, { step = 2, ages = [1, 2, 3] } = {}) {
  const newest = refresh(0);
  const earlier = ages.map((age) => refresh(age, valueAt));
  const alone = fillFields(region, newest);
  const helped = fillFields(region, newest, earlier);
  const ratio = (field) => errorOf(region, helped[field], truth, step) / errorOf(region, alone[field], truth, step);
  return { temperature: ratio('temperature'), precipitation: ratio('precipitation') };
}

test('earlier refreshes of the same model run count in full', () => {
  const { temperature, precipitation } = errorsWith(truth);
  expect(temperature).toBeLessThan(0.5);
  expect(precipitation).toBeLessThan(0.5);
});

test('an older run that was too warm still adds its detail, but not its warmth or its rain', () => {
  const { temperature, precipitation } = errorsWith((point, hour) => truth(point, hour) + 1.5);
  expect(temperature).toBeLessThan(0.7);
  expect(precipitation).toBeCloseTo(1, 1);
});

test('an older run of quite another weather does little harm', () => {
  const { temperature } = errorsWith(
    ({ lat, lon }, hour, age) => truth({ lat: lat + 5 * age, lon: 2 * lon }, hour) + 5,
  );
  expect(temperature).toBeLessThan(1.15);
});

test('the hours past the end of the earlier series rest on the newest alone', () => {
  expect(errorsWith(truth, { step: STEPS - 1 }).temperature).toBeLessThan(1.1);
});

test('a series that has mostly run out is ignored', () => {
  expect(errorsWith(() => 0, { ages: [7] })).toEqual({ temperature: 1, precipitation: 1 });
});

test('the samples are left as they were', () => {
  const all = [refresh(0), refresh(1, () => 3)];
  const before = structuredClone(all);
  fillFields(region, all[0], [all[1]]);
  expect(all).toEqual(before);
});
