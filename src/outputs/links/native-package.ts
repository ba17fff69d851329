import { createRequire } from 'node:module';
import { UserError } from '../../base/errors.ts';

/** Loads an optional package. npm drops one that fails to build without a word, so it may be absent or broken. */
export async function loadNativePackage<Exports>(name: string): Promise<Exports> {
  try {
    return createRequire(import.meta.url)(name);
  } catch {
    throw new UserError(
      `The optional package ${name} is missing or was not built.`,
      'Run `sudo apt install build-essential python3`, install weathergrid again, and restart it.',
    );
  }
}
