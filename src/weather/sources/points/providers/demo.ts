import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { HOUR } from '../../../../base/clock.ts';
import { QUANTITIES } from '../../../model/quantities.ts';
import { emptySamples } from '../../../model/samples.ts';
import type { DemoSource } from '../../../source.ts';

const POINTS = 600;

export function createDemo(): DemoSource {
  return {
    kind: 'demo',
    name: 'the demo',
    source: { credit: 'Simulated weather', link: '', simulated: true },
    // The simulation sizes its weather systems to the points, so it needs them all at once.
    mostPoints: POINTS,
    batchSize: POINTS,
    async fetch(points, { now, hoursBack, hoursAhead }) {
      const { demoSamples } = await import('./demo-weather.ts');
      const first = Math.floor(now / HOUR) - hoursBack;
      const times = Array.from({ length: hoursBack + 1 + hoursAhead }, (_, step) => (first + step) * HOUR);
      const samples = emptySamples(points, times);
      for (const [step, time] of times.entries()) {
        const { values } = demoSamples(points, [time]);
        for (const quantity of QUANTITIES) samples.values[quantity].set(values[quantity], step * points.length);
        await yieldToEvents();
      }
      return samples;
    },
  };
}
