import { listOf, quoted, UserError } from '../../base/errors.ts';
import { fold } from '../../base/suggest.ts';
import { isInsideCountry, type Place } from './atlas.ts';
import { keyOf, lookUp, type Match, matchesOf, type PlaceIndex, slipsBetween } from './place-index.ts';

function inOrder(scored: (Match & { score: number })[]): Place[] {
  scored.sort((a, b) => a.score - b.score || a.rank - b.rank || a.place.name.localeCompare(b.place.name, 'en'));
  return [...new Set(scored.map(({ place }) => place))];
}

/** The places that the text may be a slip for, best first. */
export function similarPlaces(index: PlaceIndex, text: string): Place[] {
  const typed = [text, text.split(',')[0]!].map(keyOf);
  const scoreOf = (key: string) => Math.min(slipsBetween(typed[0]!, key), slipsBetween(typed[1]!, key));
  const scored = index.places
    .filter(({ keys }) => keys.split('|').some((key) => Number.isFinite(scoreOf(key))))
    .flatMap(matchesOf)
    .map((match) => ({ ...match, score: scoreOf(match.key) }))
    .filter(({ score }) => Number.isFinite(score));
  return inOrder(scored);
}

/** The places that the text names, then those with a name that starts with it, then those with one that holds it. */
export function searchPlaces(index: PlaceIndex, text: string): Place[] {
  const wanted = keyOf(text);
  if (wanted === '') return [];
  const { best, others } = lookUp(index, text);
  const startsWord = ({ spelling }: Match) => ` ${fold(spelling)}`.includes(` ${fold(text)}`);
  const scored = index.places
    .filter(({ keys }) => keys.includes(wanted))
    .flatMap(matchesOf)
    .filter(
      (match) => match.key.includes(wanted) && (wanted.length > 3 || match.key.startsWith(wanted) || startsWord(match)),
    )
    .map((match) => ({ ...match, score: match.key.startsWith(wanted) ? 0 : 1 }));
  return [...new Set([...best, ...others, ...inOrder(scored)])];
}

function choiceOf(place: Place): string {
  return `--place "${place.name}"${isInsideCountry(place) ? ` (in ${place.country})` : ''}`;
}

/** The options for a text that lists several places, as "Spain and Portugal" does. */
function unionOf(index: PlaceIndex, text: string): string | undefined {
  const parts = text.split(/[,+&]| and /i).map((part) => lookUp(index, part).best);
  const isList = parts.length > 1 && parts.every((places) => places.length === 1);
  return isList ? parts.map(([place]) => `--place "${place!.name}"`).join(' ') : undefined;
}

/** `towns` are the names of towns that the text resembles. */
export function unknownPlace(index: PlaceIndex, text: string, towns: string[] = []): UserError {
  const union = unionOf(index, text);
  const places = [...new Set([...similarPlaces(index, text).slice(0, 3), ...searchPlaces(index, text)])].slice(0, 4);
  const near = [...places.map(({ name }) => name), ...(union ? [] : towns)];
  const suggestion = near.length > 0 ? ` Did you mean ${near.map((name) => `"${name}"`).join(' or ')}?` : '';
  return new UserError(
    `The atlas has no place ${quoted(text)}.${suggestion}`,
    union
      ? `To join places, give each its own option: ${union}`
      : 'It holds countries, their states or provinces, and towns; search it with: weathergrid places TEXT\n' +
          'For any other area, use --around LAT,LON, --bbox=W,S,E,N or --boundary FILE.',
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
  // Only a country gets this note, and not for a namesake with the same outline, as its only subdivision has.
  const namesakes = others.filter((other) => place.kind === 'country' && other.members.join() !== place.members.join());
  if (namesakes.length > 0) {
    notes.push(
      `${quoted(text)} was taken as the country ${place.title}. Otherwise use ${listOf(namesakes.map(choiceOf), 4, ' or ')}.`,
    );
  }
  return place;
}
