// Bundles the source into dist/. Chunks are split at each import(), so a feature costs nothing until it is used.
import { spawnSync } from 'node:child_process';
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { precompile } from './precompile.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each `NAME.entry.ts` is a program of its own, built as `dist/NAME.js`. */
const programs = readdirSync('src', { recursive: true })
  .filter((path) => path.endsWith('.entry.ts'))
  .map((path) => ({ in: `src/${path}`, out: path.split(/[\\/]/).at(-1).replace('.entry.ts', '') }));

function licencesOf({ inputs }) {
  const packages = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notice = (folder) =>
    readFileSync(`${folder}/${readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))}`, 'utf8');
  return [...packages].map((folder) => `${folder.split('node_modules/').at(-1)}\n\n${notice(folder)}`).join('\n');
}

const forNode = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  minifySyntax: true,
  external: Object.keys(optionalDependencies),
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await build({
  ...forNode,
  entryPoints: [...programs, { in: 'src/api.ts', out: 'api' }],
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
});

const command = { entryPoints: { weathergrid: 'src/cli/main.ts' }, outdir: 'dist/command', write: false };
await precompile((await build({ ...forNode, ...command })).outputFiles);

const page = await build({
  entryPoints: ['src/web/page/page.ts', 'src/web/page/page.css'],
  outdir: 'dist/page',
  bundle: true,
  // A classic script, because browsers refuse modules from file://.
  format: 'iife',
  target: ['es2022', 'safari15'],
  minify: true,
  metafile: true,
  logLevel: 'warning',
});
// Exported sites publish this script, so it carries the notices of the libraries in it.
appendFileSync('dist/page/page.js', `/*\n${licencesOf(page.metafile)}*/\n`);

// Last, because its presence tells scripts/setup.mjs that the build is whole.
await build({ entryPoints: ['src/cli/launcher.cts'], outfile: 'dist/weathergrid.cjs', target: 'node20' });
chmodSync('dist/weathergrid.cjs', 0o755);

// An install without the development tools runs the command only, and needs no declarations.
if (process.argv.includes('--types') && existsSync('node_modules/typescript')) {
  const options = ['--noEmit', 'false', '--emitDeclarationOnly', '--declaration', '--outDir', 'dist/types'];
  process.exitCode =
    spawnSync('node', ['node_modules/typescript/bin/tsc', ...options], { stdio: 'inherit' }).status ?? 1;
}
