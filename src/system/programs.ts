import { execFile } from 'node:child_process';
import { codeOf } from '../base/errors.ts';

interface ProgramOptions {
  env?: NodeJS.ProcessEnv;
  /** Milliseconds. */
  timeout?: number;
}

export interface ProgramResult {
  ok: boolean;
  /** The program is not installed. */
  isMissing: boolean;
  stdout: string;
  /** What it said on standard error, or else how it ended. */
  complaint: string;
}

/** Runs a system program to its end, with no shell between. It never rejects. */
export function runProgram(program: string, args: string[], options: ProgramOptions = {}): Promise<ProgramResult> {
  const { env = process.env, timeout = 10_000 } = options;
  return new Promise<ProgramResult>((resolve) => {
    execFile(program, args, { timeout, env: { ...env, LC_ALL: 'C' } }, (error, stdout, stderr) => {
      const isMissing = codeOf(error) === 'ENOENT';
      const ending = isMissing ? 'it is not installed' : `it ended with ${error?.signal ?? error?.code ?? 0}`;
      resolve({ ok: !error, isMissing, stdout, complaint: lastLine(stderr) || ending });
    });
    // Node throws some failures to start, such as ENOMEM, instead of passing them on.
  }).catch((error) => ({ ok: false, isMissing: false, stdout: '', complaint: `it cannot start (${codeOf(error)})` }));
}

/** The last thing that a program said, without its full stop, to quote inside a sentence. */
export function lastLine(text: string): string {
  return (text.trim().split('\n').at(-1) ?? '').trim().replace(/\.$/, '');
}

/** Text as one word of a command that the user is told to run. */
export function shellWord(word: string): string {
  return /^[\w./:+=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
