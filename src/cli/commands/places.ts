import type { Command } from 'commander';
import { UserError } from '../../base/errors.ts';
import { type Place, readPlaces } from '../../region/atlas/atlas.ts';
import { searchPlaces, similarPlaces } from '../../region/atlas/find-place.ts';
import { indexPlaces, lookUp } from '../../region/atlas/place-index.ts';
import { quoted } from '../../region/wording.ts';

/** What the text names or resembles. A country or group is followed by its parts, which is how to learn their names. */
function findAll(places: Place[], text: string): Place[] {
  const index = indexPlaces(places);
  const found = searchPlaces(index, text);
  if (found.length === 0) return similarPlaces(index, text);
  const { best } = lookUp(index, text);
  const members = new Set(best.length === 1 ? best[0]!.members : []);
  return [...new Set([...found, ...places.filter((place) => place.members.every((member) => members.has(member)))])];
}

function tableOf(places: Place[]): string {
  const width = Math.max(...places.map(({ name }) => name.length));
  const lineOf = ({ name, kind, country, code }: Place) =>
    `${name.padEnd(width)}  ${(code ?? '').padEnd(6)}  ${kind}${kind === 'country' ? '' : ` in ${country}`}`;
  return places.map(lineOf).join('\n');
}

export default function define(command: Command): void {
  command
    .argument('<text...>', 'a name, part of one, or an ISO code')
    .option('--json', 'print an array of {name, kind, country, code}')
    .action(async (words: string[], { json }: { json?: boolean }) => {
      const text = words.join(' ');
      const places = findAll(await readPlaces(), text);
      if (json) {
        console.log(
          JSON.stringify(places.map(({ name, kind, country, code = null }) => ({ name, kind, country, code }))),
        );
      } else if (places.length > 0) {
        console.log(tableOf(places));
      } else {
        throw new UserError(
          `No place matches ${quoted(text)}.`,
          "The atlas holds countries and their states or provinces. Search for the country's name to list its parts.",
        );
      }
    });
}
