import type { Worker } from 'node:worker_threads';
import { SECOND } from '../base/clock.ts';
import { bufferCollector } from '../base/garbage.ts';
import { packagePath } from '../base/package-files.ts';
import { FetchError } from './fetch-error.ts';
import { copyLargeSeries, packPoints, unpackPoints } from './handover.ts';
import type { Compute, JobName } from './jobs.ts';

export interface JobRequest {
  name: JobName;
  inputs: unknown[];
}

/** An error loses its class on the way between threads, so it travels in parts. */
export type JobReply = { result: unknown } | { message: string; fault?: Pick<FetchError, 'kind' | 'remedy'> };

/** The thread costs about 10 MB, so it ends when no job has come for this long. */
const IDLE_LIFETIME = 3 * SECOND;
/** Jobs keep their data in typed arrays, so a small nursery is enough, and saves memory. */
const LIMITS = { maxYoungGenerationSizeMb: 2 };

/** Runs jobs one at a time on a second thread, so that a press never waits for them. `signal` ends the thread. */
export function computeInWorker(signal: AbortSignal): Compute {
  const collectBuffers = bufferCollector();
  let worker: Worker | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let idleTimer: NodeJS.Timeout | undefined;

  function end(): void {
    clearTimeout(idleTimer);
    void worker?.terminate();
    worker = undefined;
  }

  async function ask(request: JobRequest): Promise<JobReply> {
    const { Worker } = await import('node:worker_threads');
    // What the last result replaced makes room for the next.
    collectBuffers();
    const [message, transfer] = await copyLargeSeries(packPoints(request));
    signal.throwIfAborted();
    clearTimeout(idleTimer);
    worker ??= new Worker(packagePath('dist/weather-worker.js'), { execArgv: [], resourceLimits: LIMITS });
    const thread = worker;
    thread.ref();
    try {
      return await new Promise<JobReply>((resolve, reject) => {
        thread.on('message', resolve).on('error', reject);
        thread.on('exit', () => reject(signal.reason ?? new Error('The thread that computes the weather has ended.')));
        thread.postMessage(message, transfer);
      });
    } catch (error) {
      end();
      throw error;
    } finally {
      for (const event of ['message', 'error', 'exit']) thread.removeAllListeners(event);
      thread.on('error', () => {}).unref();
      idleTimer = setTimeout(end, IDLE_LIFETIME).unref();
    }
  }

  async function run(request: JobRequest): Promise<unknown> {
    const reply = await ask(request);
    if ('result' in reply) return unpackPoints(reply.result);
    const { message, fault } = reply;
    throw fault ? new FetchError(fault.kind, message, fault.remedy) : new Error(message);
  }

  signal.addEventListener('abort', end, { once: true });
  return ((name, ...inputs) => {
    const result = queue.then(() => run({ name, inputs }));
    // The queue must not hold on to the result, which can be tens of megabytes.
    queue = Promise.allSettled([result]).then(() => {});
    return result;
  }) as Compute;
}
