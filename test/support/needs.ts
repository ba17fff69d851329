import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Skips the test with `reason` unless `isMet`. In CI, where everything is installed, it fails instead. */
export function needs(context, isMet, reason) {
  if (isMet) return;
  if (process.env.CI) throw new Error(`CI must provide this: ${reason}`);
  context.skip(reason);
}

/** The path of a system program that the test cannot do without. */
export function needsProgram(context, program, debianPackage = program) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, program)).find((candidate) => existsSync(candidate));
  needs(context, path, `needs ${program} (sudo apt install ${debianPackage})`);
  return path;
}
