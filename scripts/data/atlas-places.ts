import type { Place } from '../../src/region/atlas/atlas.ts';
import { indexPlaces, keyOf, lookUp, matchesOf } from '../../src/region/atlas/place-index.ts';
import {
  ADDED_GROUPS,
  COUNTRIES,
  GROUPS,
  MISSING_REGIONS,
  RIGHT_CODES,
  type Row,
  SUBDIVISIONS,
  spellOut,
  WRONG_REGIONS,
} from './atlas-names.ts';
import { WIDE_AREAS } from './atlas-wide-areas.ts';

type Draft = Omit<Place, 'name' | 'keys'> & { type?: string };

/** The indices of the rows that have each key. */
function indicesByKey(indices: number[], keyAt: (index: number) => string | undefined): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const index of indices) {
    const key = keyAt(index);
    if (key) groups.set(key, [...(groups.get(key) ?? []), index]);
  }
  return groups;
}

const languageOf = (code: string) => new Intl.Locale(`und-${code}`).maximize().language;
const isoCodeOf = ({ iso_3166_2 }: Row) => (/^[A-Z]{2}-\w+$/.test(iso_3166_2 ?? '') ? iso_3166_2 : undefined);

/** The English name, unless a neighbour has it too: then one of them is wrong, as "Washington" is for the capital. */
export function titlesOf(rows: Row[]): (string | undefined)[] {
  const holders = indicesByKey([...rows.keys()], (index) => rows[index].admin);
  return rows.map((row) => {
    const isTaken = holders.get(row.admin).some((index) => {
      const other = rows[index];
      return (
        other !== row && [other.name, other.name_en].some((name) => name && keyOf(name) === keyOf(row.name_en ?? ''))
      );
    });
    const isWrong = isTaken || row.name_en === row.admin;
    return SUBDIVISIONS[row.iso_3166_2]?.[0] ?? (isWrong ? row.name : (row.name_en ?? row.name));
  });
}

function countryOf(admin: string, members: number[], code: string | undefined, countries): Draft {
  const [title = admin, ...others] = COUNTRIES[admin] ?? [];
  const known = countries.findLast(({ country_a2 }) => country_a2 === code);
  const language = code && languageOf(code);
  const local = code && new Intl.DisplayNames([language, 'en'], { type: 'region' }).of(code);
  const names = [
    admin,
    ...others,
    local,
    RIGHT_CODES[known?.country_a3] ?? known?.country_a3,
    known?.i18n.en,
    known?.i18n[language],
  ];
  return { title, kind: 'country', country: title, code, names, aliases: [], members };
}

function subdivisionsOf(rows: Row[], titles: (string | undefined)[], country: Draft): Draft[] {
  // Natural Earth sometimes has two shapes for one subdivision, as for a county and its city.
  const shapes = indicesByKey(
    country.members,
    (index) => titles[index] && `${titles[index]} ${rows[index].iso_3166_2}`,
  );
  return [...shapes.values()].map((members) => {
    const row = rows[members[0]];
    const aliases = [row.name_en, row.name_local, row.name_alt, row.gn_name].flatMap((list) => list?.split('|') ?? []);
    // "Sakha (Yakutia)" is two names, and these countries use their postal codes as names.
    aliases.push(...(/^(.+) \((.+)\)$/.exec(row.name)?.slice(1) ?? []));
    if (['AU', 'CA', 'US'].includes(row.iso_a2)) aliases.push(isoCodeOf(row)?.slice(3));
    return {
      title: titles[members[0]],
      kind: 'subdivision',
      type: row.type_en,
      country: country.title,
      code: isoCodeOf(row),
      names: [row.name, ...(SUBDIVISIONS[row.iso_3166_2] ?? [])],
      aliases: [...aliases, row[`name_${languageOf(row.iso_a2)}`]].filter((alias) => !country.names.includes(alias)),
      members,
    };
  });
}

function groupsOf(rows: Row[], country: Draft): Draft[] {
  const regionAt = (index: number) => {
    const { region = MISSING_REGIONS[rows[index].iso_3166_2], admin } = rows[index];
    return WRONG_REGIONS[admin]?.test(region) ? undefined : region;
  };
  const groups = new Map<string, Draft>();
  const units = indicesByKey(country.members, (index) => rows[index].geonunit);
  const added = Object.entries(ADDED_GROUPS[country.code] ?? {}).map(([name, codes]): [string, number[]] => [
    name,
    country.members.filter((index) => codes.split(' ').includes(rows[index].iso_3166_2.slice(3))),
  ]);
  for (const [name, members] of [...units, ...indicesByKey(country.members, regionAt), ...added]) {
    if (country.names.includes(name) || name === country.title) continue;
    const [title = name, ...names] = GROUPS[name] ?? [];
    const group = groups.get(title) ?? {
      title,
      kind: 'group',
      type: 'region',
      country: country.title,
      names: [],
      aliases: [],
      members: [],
    };
    group.names.push(name, ...names);
    group.members = [...new Set([...group.members, ...members])].sort((a, b) => a - b);
    groups.set(title, group);
  }
  return [...groups.values()];
}

function wideAreasOf(rows: Row[]): Draft[] {
  return WIDE_AREAS.map(({ names: [title, ...names], kind, country = title, holds }) => {
    const members = [...rows.keys()].filter((index) => holds(rows[index]));
    return { title, kind, country, names, aliases: [], members };
  });
}

/** Places with the same land are one place with all of their names; the first gives the title. */
function mergeSameLand(drafts: Draft[]): Draft[] {
  const byLand = new Map<string, Draft>();
  for (const draft of drafts) {
    const twin = byLand.get(draft.members.join());
    if (!twin) byLand.set(draft.members.join(), draft);
    else (twin.kind === 'country' ? twin.aliases : twin.names).push(draft.title, draft.code, ...draft.names);
  }
  return [...byLand.values()];
}

/** Drops repeats and garbled names, and adds the spellings of keyboards that lack ä, ö, ü, å and ø. */
function tidyNames(draft: Draft): Draft {
  const seen = new Set([keyOf(draft.title), '']);
  const fresh = (names: string[]) =>
    names.filter((name) => name && !/[?£\ufffd]/.test(name) && !seen.has(keyOf(name)) && seen.add(keyOf(name)));
  const spellings = [draft.title, ...draft.names].map((name) => name && spellOut(name));
  return { ...draft, names: fresh(draft.names), aliases: fresh([...draft.aliases, ...spellings]) };
}

function withKeys(place) {
  const keys = matchesOf(place).map(({ key }) => key);
  return { ...place, keys: `|${keys.join('|')}|` };
}

/** Gives each place the shortest name that finds it alone. */
function nameUniquely(drafts: Draft[]): Place[] {
  const places = drafts.map((draft) => withKeys({ name: draft.title, ...draft }));
  const index = indexPlaces(places);
  const codes = new Map(
    places.filter(({ kind }) => kind === 'country').map(({ title, code }) => [title, code ?? title]),
  );
  const taken = new Set<string>();
  return places.map((place) => {
    const { type, ...stored } = place;
    const findsIt = (name: string) => {
      const { best } = lookUp(index, name);
      return best.length === 1 && best[0] === place;
    };
    const where = codes.get(place.country);
    const typed = `${place.title} (${(type ?? place.kind).split('|')[0].toLowerCase()})`;
    const isFree = (name: string) => !taken.has(keyOf(name)) && !index.get(keyOf(name));
    const spare = [`${typed}, ${where}`, ...[2, 3, 4].map((count) => `${typed} ${count}, ${where}`)].find(isFree);
    const name = [place.title, `${place.title}, ${where}`].find(findsIt) ?? spare;
    taken.add(keyOf(name));
    return withKeys({ ...stored, name });
  });
}

export function listPlaces(rows: Row[], countries): Place[] {
  const titles = titlesOf(rows);
  const admins = [...indicesByKey([...rows.keys()], (index) => rows[index].admin)];
  const codeAt = ([first]: number[]) => rows[first].iso_a2;
  const drafts = admins.flatMap(([admin, members]) => {
    // A base or breakaway state carries the code of the country around it, which has more subdivisions.
    const isOwner = admins.every(
      ([, other]) => other === members || codeAt(other) !== codeAt(members) || other.length < members.length,
    );
    const code = isOwner ? codeAt(members) : undefined;
    const country = countryOf(admin, members, code, countries);
    // Land that belongs to no subdivision has a row with the country's name, and no code.
    const subdivisions = subdivisionsOf(rows, titles, country).filter((part) => part.code || part.title !== admin);
    return [country, ...subdivisions, ...groupsOf(rows, country)];
  });
  const palestine = countryOf(
    'Palestine',
    [...rows.keys()].filter((index) => rows[index].iso_a2 === 'PS'),
    'PS',
    countries,
  );
  const places = nameUniquely(mergeSameLand([...drafts, palestine, ...wideAreasOf(rows)]).map(tidyNames));
  return places.sort((a, b) => a.name.localeCompare(b.name, 'en'));
}
