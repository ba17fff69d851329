#!/usr/bin/env node
// Runs the command from chunks that the build has already compiled (see scripts/precompile.mjs). Node's own module
// loader would spend most of the start-up on finding and compiling them.
const fs: typeof import('node:fs') = require('node:fs');
const path: typeof import('node:path') = require('node:path');
const vm: typeof import('node:vm') = require('node:vm');

const modules = new Map<string, { exports: unknown }>();

function load(name: string): unknown {
  const known = modules.get(name);
  if (known) return known.exports;
  const filename = path.join(__dirname, 'command', name);
  // V8 itself ignores code that another version of it compiled, but does not check the processor.
  const compiled = `${filename}.${process.arch}`;
  const cachedData = fs.existsSync(compiled) ? fs.readFileSync(compiled) : undefined;
  const define = new vm.Script(fs.readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext();
  const module = { exports: {} };
  modules.set(name, module);
  define(module, (id: string) => (id.startsWith('./') ? load(id.slice(2)) : require(id)), filename);
  return module.exports;
}

load('weathergrid.js');
