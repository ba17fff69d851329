import { distance } from 'fastest-levenshtein';
import { UserError } from '../../base/errors.ts';
import { fold } from '../../base/suggest.ts';
import { listOf, quoted } from '../wording.ts';
import type { Place } from './atlas.ts';
import { keyOf, lookUp, type Match, type PlaceIndex } from './place-index.ts';

function inOrder(scored: (Match & { score: number })[]): Place[] {
  scored.sort((a, b) => a.score - b.score || a.rank - b.rank || a.place.name.localeCompare(b.place.name, 'en'));
  return [...new Set(scored.map(({ place }) => place))];
}

const lettersOf = (key: string) => [...key].sort().join('');

/** The slips between two keys, if they are few enough for their length. Two swapped letters are one slip. */
function slipsBetween(typed: string, key: string): number {
  const edits = distance(typed, key);
  const slips = edits === 2 && lettersOf(typed) === lettersOf(key) ? 1 : edits;
  const tolerance = Math.floor(Math.max(typed.length, key.length) / 4);
  return slips <= Math.min(tolerance, key.length - 3) ? slips : Number.POSITIVE_INFINITY;
}

/** The places that the text may be a slip for, best first. */
export function similarPlaces(index: PlaceIndex, text: string): Place[] {
  const typed = [text, text.split(',')[0]!].map(keyOf);
  const scored = [...index].flatMap(([key, matches]) => {
    const score = Math.min(...typed.map((wanted) => slipsBetween(wanted, key)));
    return Number.isFinite(score) ? matches.map((match) => ({ ...match, score })) : [];
  });
  return inOrder(scored);
}

/** The places that the text names, then those with a name that starts with it, then those with one that holds it. */
export function searchPlaces(index: PlaceIndex, text: string): Place[] {
  const wanted = keyOf(text);
  if (wanted === '') return [];
  const { best, others } = lookUp(index, text);
  const startsWord = ({ spelling }: Match) => ` ${fold(spelling)}`.includes(` ${fold(text)}`);
  const scored = [...index].flatMap(([key, matches]) =>
    key.includes(wanted)
      ? matches
          .filter((match) => wanted.length > 3 || key.startsWith(wanted) || startsWord(match))
          .map((match) => ({ ...match, score: key.startsWith(wanted) ? 0 : 1 }))
      : [],
  );
  return [...new Set([...best, ...others, ...inOrder(scored)])];
}

function choiceOf({ name, kind, country }: Place): string {
  return `--place "${name}"${kind === 'country' ? '' : ` (in ${country})`}`;
}

/** The options for a text that lists several places, as "Spain and Portugal" does. */
function unionOf(index: PlaceIndex, text: string): string | undefined {
  const parts = text.split(/[,+&]| and /i).map((part) => lookUp(index, part).best);
  const isList = parts.length > 1 && parts.every((places) => places.length === 1);
  return isList ? parts.map(([place]) => `--place "${place!.name}"`).join(' ') : undefined;
}

function unknownPlace(index: PlaceIndex, text: string): UserError {
  const union = unionOf(index, text);
  const near = [...new Set([...similarPlaces(index, text).slice(0, 3), ...searchPlaces(index, text)])].slice(0, 4);
  const suggestion = near.length > 0 ? ` Did you mean ${near.map(({ name }) => `"${name}"`).join(' or ')}?` : '';
  return new UserError(
    `The atlas has no place ${quoted(text)}.${suggestion}`,
    union
      ? `To join places, give each its own option: ${union}`
      : 'It holds countries and their states or provinces; search it with: weathergrid places TEXT\n' +
          'Repeat --place to join several. For a town or any other area, use --bbox=W,S,E,N or --boundary FILE.',
  );
}

/** The one place that the text names. If it outranks others of that name, `notes` is told how to get them. */
export function findPlace(index: PlaceIndex, text: string, notes: string[]): Place {
  const { best, others } = lookUp(index, text);
  const [place, ...rivals] = best;
  if (!place) throw unknownPlace(index, text);
  if (rivals.length > 0) {
    const choices = best.map((choice) => `  ${choiceOf(choice)}`);
    throw new UserError(
      `${quoted(text)} is the name of ${best.length} places.`,
      ['Choose one:', ...choices].join('\n'),
    );
  }
  // A passing alias of a district is not worth a remark, and nor is the one subdivision of a small country.
  const namesakes = others.filter((other) => place.kind === 'country' && other.members.join() !== place.members.join());
  if (namesakes.length > 0) {
    notes.push(
      `${quoted(text)} was taken as the country ${place.title}. Otherwise use ${listOf(namesakes.map(choiceOf), 4, ' or ')}.`,
    );
  }
  return place;
}
