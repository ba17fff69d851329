import { expect, test } from 'vitest';
import { formatNumber, fromUnit, toUnit, UNITS } from '../../src/weather/model/units.ts';

const { beaufort } = UNITS.wind;

test('each Beaufort force begins at the speed of the standard table, and none passes 12', () => {
  const force = (speed) => Number(formatNumber(Math.fround(speed), beaufort));
  for (const [below, start] of [0.3, 1.6, 3.4, 5.5, 8, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7].entries()) {
    expect([force(start - 0.01), force(start)]).toEqual([below, below + 1]);
    expect(toUnit(fromUnit(below + 1, beaufort), beaufort)).toBeCloseTo(below + 1, 9);
  }
  expect([force(0), force(90), formatNumber(Number.NaN, beaufort)]).toEqual([0, 12, '--']);
});
