import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../base/package-files.ts';

/** A gzipped file in the package's data folder, which scripts/data/ generates. */
export async function readShippedText(file: string): Promise<string> {
  return gunzipSync(await readFile(packagePath('data', file))).toString();
}
