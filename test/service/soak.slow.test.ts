import { test } from 'vitest';
import { soak } from './soak.ts';

test.each(['points', 'grid'])(
  'thirty days of %s, outages, presses, animation and visitors leave everything flat',
  (method) => soak(method, { measuredOn: [10, 20, 30], outageEvery: 4, size: [32, 16], maxPoints: 60 }),
);
