import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../src/base/package-files.ts';

/** Mocks, stubs and fake timers outlast a test file, and a helper's hook would serve only the first file to import it. */
const LEAVES_TRACES = /\bvi\.(mock|doMock|resetModules|stub\w+|useFakeTimers|spyOn)\(|^(before|after)(All|Each)\(/m;

function needsOwnProcess(path) {
  const text = readFileSync(packagePath(path), 'utf8');
  const imports = [...text.matchAll(/(?:from|import) '(\.[^']+\.ts)'/g)].map(([, target]) =>
    join(dirname(path), target),
  );
  return LEAVES_TRACES.test(text) || imports.filter((target) => target.startsWith('test')).some(needsOwnProcess);
}

/** The test files that cannot share a process with others, because of what they or their helpers do. */
export function filesToIsolate() {
  const paths = readdirSync(packagePath('test'), { recursive: true }).map((name) => join('test', name));
  return paths.filter((path) => path.endsWith('.test.ts') && needsOwnProcess(path));
}
