import { test } from 'vitest';
import { soak } from './soak.ts';

test('two days of points, outages, presses, animation and visitors leave everything flat', () =>
  soak('points', { measuredOn: [1, 2], outageEvery: 2 }));
