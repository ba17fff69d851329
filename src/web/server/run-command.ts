import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { SECOND } from '../../base/clock.ts';
import { UserError } from '../../base/errors.ts';
import { packagePath } from '../../base/package-files.ts';
import { yieldToPanel } from '../low-priority.ts';
import type { ServerContext } from './context.ts';
import { Refusal } from './exchange.ts';

/** Ample for a Pi Zero, and less than the server waits on a quiet connection. */
const TIME_LIMIT = 45 * SECOND;

const linesOf = (text: string) => text.split('\n').filter((line) => line.trim());

/** Runs a weathergrid command that prints JSON. What it says on standard error comes back as notes, or as the fault. */
export function runCommand<Printed>(
  words: string[],
  { home, signal }: Pick<ServerContext, 'home' | 'signal'>,
): Promise<{ printed: Printed; notes: string[] }> {
  const config = existsSync(home.settingsPath) ? [`--config=${home.settingsPath}`] : [];
  const commandLine = [packagePath('dist/weathergrid.cjs'), ...config, ...words];
  const options = { cwd: home.dir, timeout: TIME_LIMIT, signal };
  return new Promise<{ stdout: string; notes: string[] }>((resolve, reject) => {
    const child = execFile(process.execPath, commandLine, options, (error, stdout, stderr) => {
      const [cause, ...remedy] = linesOf(stderr);
      if (!error) resolve({ stdout, notes: linesOf(stderr) });
      else if (typeof error.code === 'number' && cause) reject(new UserError(cause, remedy.join('\n')));
      else reject(new Refusal(503, 'Set-up ran out of time or memory.', 'Try again, or use `weathergrid precompute`.'));
    });
    yieldToPanel(child);
  }).then(({ stdout, notes }) => ({ printed: JSON.parse(stdout), notes }));
}
