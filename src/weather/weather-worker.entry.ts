// The thread of worker.ts.
import { constants, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { messageOf, UserError } from '../base/errors.ts';
import { bufferCollector } from '../base/garbage.ts';
import { FetchError } from './fetch-error.ts';
import { packPoints, unpackPoints } from './handover.ts';
import { runJob } from './jobs.ts';
import type { JobReply, JobRequest } from './worker.ts';

/** The memory of every typed array in a value, which can then be handed over without a copy. */
function buffersIn(value: unknown): ArrayBuffer[] {
  if (!ArrayBuffer.isView(value))
    return value && typeof value === 'object' ? Object.values(value).flatMap(buffersIn) : [];
  // A view of part of a buffer may share it with others, as Node's small Buffers do.
  return value.buffer instanceof ArrayBuffer && value.byteLength === value.buffer.byteLength ? [value.buffer] : [];
}

async function replyTo({ name, inputs }: JobRequest): Promise<JobReply> {
  try {
    return { result: packPoints(await runJob(name, unpackPoints(inputs))) };
  } catch (error) {
    const kind = error instanceof FetchError ? error.kind : 'data';
    const fault = error instanceof UserError ? { kind, remedy: error.remedy } : undefined;
    return { message: messageOf(error), fault };
  }
}

try {
  // A busy processor makes a panel flicker. Only on Linux does a thread have a priority of its own.
  if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // The process already runs lower than that.
}

const collectBuffers = bufferCollector();
parentPort!.on('message', async (request: JobRequest) => {
  collectBuffers();
  const reply = await replyTo(request);
  parentPort!.postMessage(reply, [...new Set(buffersIn(reply))]);
});
