import { test } from 'vitest';
import { soak } from './soak.ts';

test('three days of points, outages, presses, animation and visitors leave everything flat', () =>
  soak('points', { measuredOn: [1, 3], outageEvery: 2, size: [16, 8], maxPoints: 12 }));
