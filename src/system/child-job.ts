// Work that would swell or stall the running map is done by a child process, which takes one job and answers it.
import { type ChildProcess, fork } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { messageOf, UserError } from '../base/errors.ts';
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

/** Gives `job` to the program that is built from `PROGRAM.entry.ts`, and throws what that throws. */
export async function runInChild<Answer>(program: string, job: object, options: JobOptions): Promise<Answer> {
  const child = fork(packagePath(`dist/${program}.js`), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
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
    // A failure to send means that the child has gone, which `close` reports.
    setTimeout(() => child.connected && child.send(job, () => {}), PAUSE_BEFORE_SENDING);
  });
  if ('answer' in outcome) return outcome.answer;
  throw outcome.remedy === undefined ? new Error(outcome.cause) : new UserError(outcome.cause, outcome.remedy);
}

/** The child's side of `runInChild`. */
export function answerJob<Job>(work: (job: Job) => unknown): void {
  async function outcomeOf(job: Job): Promise<Outcome<unknown>> {
    try {
      return { answer: await work(job) };
    } catch (error) {
      return { cause: messageOf(error), remedy: error instanceof UserError ? error.remedy : undefined };
    }
  }
  process.on('disconnect', () => process.exit());
  process.once('message', async (job) => process.send?.(await outcomeOf(job as Job), () => process.exit()));
}
