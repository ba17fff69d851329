import { UserError } from '../../base/errors.ts';

/** Loads an optional package. npm drops one that fails to build without a word, so it may be absent or broken. */
export async function loadNativePackage<Exports>(name: string): Promise<Exports> {
  try {
    const loaded = await import(name);
    return loaded.default;
  } catch {
    throw new UserError(
      `The optional package ${name} is missing or was not built.`,
      'Run `sudo apt install build-essential python3`, install weathergrid again, and restart it.',
    );
  }
}
