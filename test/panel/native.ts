import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/base/package-files.ts';
import { needsProgram } from '../support/needs.ts';

/** A folder that any user may write in, since the processes under test give up root. It goes when the test ends. */
export function openFolder() {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-'));
  chmodSync(dir, 0o777);
  onTestFinished(() => {
    // A driver whose service was killed still draws a last frame, so the folder is first moved out of its reach.
    renameSync(dir, `${dir}.old`);
    rmSync(`${dir}.old`, { recursive: true, force: true, maxRetries: 5 });
  });
  return dir;
}

/** Compiles test/panel/NAME.c into `dir`, and gives the path for LD_PRELOAD. */
export function compilePreload(context, name, dir) {
  const library = join(dir, `${name}.so`);
  const source = packagePath(`test/panel/${name}.c`);
  execFileSync(needsProgram(context, 'gcc', 'build-essential'), ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  return library;
}

/** Whether a process still runs. One that has ended but is not yet reaped does not. */
export function isRunning(pid) {
  try {
    return !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}
