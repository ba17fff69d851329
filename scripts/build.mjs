// Bundles the source into dist/. Chunks are split at each import(), so a feature costs nothing until it is used.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each `NAME.entry.ts` is a program of its own, built as `dist/NAME.js`. */
const programs = readdirSync('src', { recursive: true })
  .filter((path) => path.endsWith('.entry.ts'))
  .map((path) => ({ in: `src/${path}`, out: path.split(/[\\/]/).at(-1).replace('.entry.ts', '') }));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: [...programs, { in: 'src/api.ts', out: 'api' }],
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  minifySyntax: true,
  external: Object.keys(optionalDependencies),
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
  logLevel: 'warning',
});
chmodSync('dist/weathergrid.js', 0o755);

await build({
  entryPoints: ['src/web/page/page.ts', 'src/web/page/page.css'],
  outdir: 'dist/page',
  bundle: true,
  // A classic script, because browsers refuse modules from file://.
  format: 'iife',
  target: ['es2022', 'safari15'],
  minify: true,
  logLevel: 'warning',
});

// An install without the development tools runs the command only, and needs no declarations.
if (process.argv.includes('--types') && existsSync('node_modules/typescript')) {
  const options = ['--noEmit', 'false', '--emitDeclarationOnly', '--declaration', '--outDir', 'dist/types'];
  process.exitCode =
    spawnSync('node', ['node_modules/typescript/bin/tsc', ...options], { stdio: 'inherit' }).status ?? 1;
}
