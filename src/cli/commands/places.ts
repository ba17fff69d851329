import type { Command } from 'commander';
import { quoted, UserError } from '../../base/errors.ts';
import { type Found, search } from '../../region/search.ts';
import { postcodeAdvice, readNames } from '../../region/towns/find-town.ts';

function tableOf(found: Found[]): string {
  const width = Math.max(...found.map(({ name }) => name.length));
  const lineOf = ({ name, kind, country, code }: Found) => {
    const where = kind === 'country' || country === name || !country ? '' : ` in ${country}`;
    return `${name.padEnd(width)}  ${(code ?? '').padEnd(6)}  ${kind}${where}`;
  };
  return found.map(lineOf).join('\n');
}

export default function define(command: Command): void {
  command
    .argument('<text...>', 'the name of a town or an area, part of one, or an ISO code')
    .option('--json', 'print an array of {name, kind, country, code, suggested}')
    .action(async (words: string[], { json }: { json?: boolean }) => {
      const text = words.join(' ');
      const names = await readNames();
      const found = search(names, text);
      if (json) {
        console.log(JSON.stringify(found));
      } else if (found.length > 0) {
        console.log(tableOf(found));
      } else {
        const remedy = "Search for the country's name to list its parts, or for a larger town nearby.";
        throw postcodeAdvice(names, text) ?? new UserError(`No place matches ${quoted(text)}.`, remedy);
      }
    });
}
