import { HOUR } from '../../../../base/clock.ts';
import type { DemoService } from './service.ts';

export const DEMO_POINTS = 600;

export function createDemo(): DemoService {
  return {
    kind: 'demo',
    name: 'the demo',
    source: { credit: 'Simulated weather', link: '', simulated: true },
    // The simulation sizes its weather systems to the points, so it needs them all at once.
    mostPoints: DEMO_POINTS,
    batchSize: DEMO_POINTS,
    fetch(points, { now, hoursBack, hoursAhead }, compute) {
      const first = Math.floor(now / HOUR) - hoursBack;
      const times = Array.from({ length: hoursBack + 1 + hoursAhead }, (_, step) => (first + step) * HOUR);
      return compute('demoSamples', points, times);
    },
  };
}
