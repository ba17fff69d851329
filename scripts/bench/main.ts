// npm run bench [-- NAME...] [--scenes FOLDER]: runs each NAME.bench.ts beside this file, all by default.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Result } from './measure.ts';

// It slows every start of Node, which would flatter the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;

const { values, positionals } = parseArgs({ options: { scenes: { type: 'string' } }, allowPositionals: true });
const known = readdirSync(new URL('.', import.meta.url)).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exit(1);
}

console.log('| Measure | Result | Target | Met |\n|---|---|---|---|');
for (const name of positionals.length > 0 ? positionals : known) {
  const start = performance.now();
  const results: Result[] | AsyncIterable<Result> = await (await import(`./${name}.bench.ts`)).default(values);
  for await (const { measure, result, target, met } of results) {
    console.log(`| ${measure} | ${result} | ${target} | ${met === undefined ? '' : met ? 'yes' : 'NO'} |`);
  }
  console.error(`(${name} took ${((performance.now() - start) / 1000).toFixed(0)} s)`);
}
