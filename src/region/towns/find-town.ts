import { listOf, quoted, UserError } from '../../base/errors.ts';
import { readPlaces } from '../atlas/atlas.ts';
import { indexPlaces, lookUp, type PlaceIndex } from '../atlas/place-index.ts';
import { HOW_TO_GIVE } from '../coordinates.ts';
import { Gazetteer } from './gazetteer.ts';
import { readAliases, readTowns, type Town, type TownList } from './town-list.ts';

const MOST_CHOICES = 12;
/** Beside an area of its name with this many times its people, as Wales is to a village, a town is not chosen. */
const FAR_LARGER_AREA = 100;

export interface Names {
  gazetteer: Gazetteer;
  /** The atlas's names. */
  index: PlaceIndex;
}

export async function readNames(towns: Promise<TownList> = readTowns()): Promise<Names> {
  const [all, list, aliases] = await Promise.all([readPlaces(), towns, readAliases()]);
  const index = indexPlaces(all);
  return { gazetteer: new Gazetteer(list, aliases, index), index };
}

/** A run of three digits, or a word that mixes letters and digits, as in "SW1A 1AA" and "K1A 0B1". */
const looksLikePostcode = (text: string) => /\d{3}|\b[a-z]{1,2}\d[a-z\d]?\b/i.test(text) && !/\d[.°]/.test(text);

const COORDINATES = 'the coordinates, such as --around=51.5,-0.1 (right-click the place on a web map to copy them)';

/** Advice for text that is a postcode or a like code, and so can be no name. */
export function postcodeAdvice({ gazetteer }: Names, text: string): UserError | undefined {
  const isCode = /^\s*(\/\/\/|[2-9CFGHJMPQRVWX]{4,8}\+)/i.test(text);
  if (!isCode && !looksLikePostcode(text)) return undefined;
  const town = gazetteer.lookUp(text.replace(/[\w+-]*\d[\w+-]*/g, '')).chosen;
  const suggestion = town && /\p{L}{4}/u.test(text) ? ` Did you mean "${gazetteer.labelOf(town)}"?` : '';
  return new UserError(
    `${quoted(text)} looks like ${isCode ? 'a location code' : 'a postcode or an address'}, and those are not built in.${suggestion}`,
    `Give the name of the town, or ${COORDINATES}.`,
  );
}

function unknownTown(names: Names, text: string): UserError {
  const { gazetteer } = names;
  if (/\d[.°]/.test(text) && !/\p{L}{4}/u.test(text)) {
    return new UserError(`${quoted(text)} is not a pair of coordinates.`, HOW_TO_GIVE);
  }
  const [place] = lookUp(names.index, text).best;
  if (place) {
    return new UserError(
      `${quoted(text)} is not a town.`,
      `Use --place "${place.name}" for its outline, or name a town in it.`,
    );
  }
  const near = gazetteer.similarTo(text).slice(0, 3);
  const suggestion =
    near.length > 0 ? ` Did you mean ${near.map((town) => `"${gazetteer.labelOf(town)}"`).join(' or ')}?` : '';
  return (
    postcodeAdvice(names, text) ??
    new UserError(
      `There is no town ${quoted(text)} in the list.${suggestion}`,
      `Search it with: weathergrid places TEXT\nFor a smaller place, give ${COORDINATES}.`,
    )
  );
}

const peopleOf = ({ population }: Town) => Number(population.toPrecision(2)).toLocaleString('en');

/** The one town that the text names. If it outranks others of that name, `notes` is told how to get them. */
export function findTown(names: Names, text: string, notes: string[]): Town {
  const { gazetteer } = names;
  const { all, chosen } = gazetteer.lookUp(text);
  if (all.length === 0) throw unknownTown(names, text);
  const optionOf = (town: Town) => `--around "${gazetteer.labelOf(town)}"`;
  const [area] = lookUp(names.index, text).best.filter(({ members }) => !members.includes(all[0]!.area[0]));
  const areaRatio = area ? gazetteer.populationOf(area.members) / all[0]!.population : 0;
  const areaOption = area && areaRatio > 1 ? [`--place "${area.name}"`] : [];
  if (!chosen || areaRatio >= FAR_LARGER_AREA) {
    const towns = all.slice(0, MOST_CHOICES).map((town) => `${optionOf(town)} (about ${peopleOf(town)} people)`);
    const more = all.length > MOST_CHOICES ? ['For a smaller one, add its state or country after a comma.'] : [];
    throw new UserError(
      `${quoted(text)} is the name of ${areaOption.length > 0 ? 'an area and of ' : ''}${all.length} town${all.length > 1 ? 's' : ''}.`,
      ['Choose one:', ...[...areaOption, ...towns].map((choice) => `  ${choice}`), ...more].join('\n'),
    );
  }
  const where = [...new Set([chosen.area[1], gazetteer.countryOf(chosen)])].filter(Boolean);
  const found = `Found ${chosen.name} (${where.join(', ')})`;
  const others = all.slice(1).map((town, n) => (n < 3 ? optionOf(town) : ''));
  notes.push(
    others.length > 0 ? `${found}, by far the largest of that name. Otherwise use ${listOf(others, 3)}.` : `${found}.`,
  );
  if (areaOption.length > 0) notes.push(`For the area of that name, use ${areaOption}.`);
  return chosen;
}
