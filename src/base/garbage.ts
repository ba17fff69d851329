import { getHeapStatistics } from 'node:v8';
import { MEGABYTE } from './numbers.ts';

const MOST_GROWTH = 3 * MEGABYTE;

const bufferBytes = () => getHeapStatistics().external_memory;

/**
 * V8 lets 64 MB of dead buffers pile up before it collects them, and one forecast can be 25 MB. The function that this
 * gives collects as soon as the thread's buffers have grown by a few. It does nothing unless the program has exposed `gc`.
 */
export function bufferCollector(collect = globalThis.gc, measure = bufferBytes): () => void {
  let least = measure();
  return () => {
    least = Math.min(least, measure());
    if (measure() - least < MOST_GROWTH) return;
    collect?.();
    least = measure();
  };
}
