// Work that would swell or stall the running map is done by a child process, which takes one job and answers it.
import { type ChildProcess, fork } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { arrayBuffer } from 'node:stream/consumers';
import { messageOf, UserError } from '../base/errors.ts';
import { property } from '../base/json.ts';
import { mapParts } from '../base/nested.ts';
import { packagePath } from '../base/package-files.ts';

type Outcome<Answer> = { answer: Answer } | { cause: string; remedy: string | undefined };

interface JobOptions {
  /** Such as "The export", for the message if it stops early. */
  title: string;
  /** Milliseconds. */
  timeLimit: number;
  signal?: AbortSignal;
}

/** Starting a child and packing a large job each hold up a press, so they are kept apart. No child starts this soon. */
const PAUSE_BEFORE_SENDING = 10;

/** A child that ended without an answer. */
export class UnfinishedJob extends UserError {}

/** A busy processor makes a panel flicker, so a child's work gives way to it. */
function yieldToPanel({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The child has ended, or the system forbids it. The work is done either way.
  }
}

const SERIES_TYPES = { Float32Array, Int16Array };

/** Where the bytes of a typed array lie in the child's input. */
interface Place {
  seriesType: keyof typeof SERIES_TYPES;
  from: number;
  to: number;
}

/**
 * A message is copied twice on its way, and a forecast can be tens of megabytes. So the values go through the child's
 * standard input as they lie in memory, and the message has only their places. A failure to send means that the child
 * has gone, which its `close` reports.
 */
function sendJob(child: ChildProcess, job: object): void {
  const input = child.stdin!.on('error', () => {});
  const places = new Map<unknown, Place>();
  let from = 0;
  const message = mapParts(job, (part) => {
    if (!(part instanceof Float32Array || part instanceof Int16Array)) return part;
    if (!places.has(part)) {
      input.write(new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
      places.set(part, {
        seriesType: part instanceof Int16Array ? 'Int16Array' : 'Float32Array',
        from,
        to: from + part.byteLength,
      });
      from += part.byteLength;
    }
    return places.get(part);
  });
  input.end();
  child.send(message as object, () => {});
}

async function receiveJob(message: unknown): Promise<unknown> {
  const bytes = await arrayBuffer(process.stdin);
  const isPlace = (part: unknown): part is Place => property(part, 'seriesType') !== undefined;
  return mapParts(message, (part) =>
    isPlace(part) ? new SERIES_TYPES[part.seriesType](bytes.slice(part.from, part.to)) : part,
  );
}

/** Gives `job` to the program that is built from `PROGRAM.entry.ts`, and throws what that throws. */
export async function runInChild<Answer>(program: string, job: object, options: JobOptions): Promise<Answer> {
  const child = fork(packagePath(`dist/${program}.js`), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    timeout: options.timeLimit,
    signal: options.signal,
  });
  yieldToPanel(child);
  const outcome = await new Promise<Outcome<Answer>>((resolve, reject) => {
    child.on('message', (message) => resolve(message as Outcome<Answer>)).on('error', reject);
    child.on('close', (code, killer) => {
      const remedy = 'It may have run out of time or memory. Try again.';
      reject(new UnfinishedJob(`${options.title} stopped early (${killer ?? code}).`, remedy));
    });
    setTimeout(() => child.connected && sendJob(child, job), PAUSE_BEFORE_SENDING);
  });
  if ('answer' in outcome) return outcome.answer;
  throw outcome.remedy === undefined ? new Error(outcome.cause) : new UserError(outcome.cause, outcome.remedy);
}

/** The child's side of `runInChild`. */
export function answerJob<Job>(work: (job: Job) => unknown): void {
  async function outcomeOf(message: unknown): Promise<Outcome<unknown>> {
    try {
      return { answer: await work((await receiveJob(message)) as Job) };
    } catch (error) {
      return { cause: messageOf(error), remedy: error instanceof UserError ? error.remedy : undefined };
    }
  }
  process.on('disconnect', () => process.exit());
  process.once('message', async (message) => process.send?.(await outcomeOf(message), () => process.exit()));
}
