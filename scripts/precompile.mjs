// Turns ES module chunks into plain functions with V8's compiled code beside them, for src/cli/launcher.cts to run.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { transform } from 'esbuild';

/** A chunk larger than this is a library of which little runs, so compiling all of it would only take memory. */
const LARGEST_EAGER_CHUNK = 200_000;

function compile(source, filename) {
  setFlagsFromString(source.length > LARGEST_EAGER_CHUNK ? '--lazy' : '--no-lazy');
  const script = new Script(source, { filename });
  // Compiled code is accepted only by a process with the flags that it was saved under.
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

export async function precompile(chunks) {
  for (const { path, text } of chunks) {
    const { code } = await transform(text, {
      format: 'cjs',
      platform: 'node',
      minifyWhitespace: true,
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': '__moduleUrl' },
    });
    const url = code.includes('__moduleUrl')
      ? "const __moduleUrl=require('node:url').pathToFileURL(__filename).href;"
      : '';
    const source = `(function(module,require,__filename){'use strict';${url}${code}\n})`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, source);
    writeFileSync(`${path}.${process.arch}`, compile(source, basename(path)));
  }
}
