import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../base/package-files.ts';

/** A gzipped JSON file in the package's data folder, which scripts/data/ generates. */
export async function readShippedData<Contents>(file: string): Promise<Contents> {
  return JSON.parse(gunzipSync(await readFile(packagePath('data', file))).toString());
}
