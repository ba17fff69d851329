import { fold } from '../../base/suggest.ts';
import type { Place } from './atlas.ts';

/** Letters that Unicode does not count as a plain letter with an accent. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
  ħ: 'h',
  ə: 'a',
};

/** What is left of a name without case, accents, punctuation, spaces and filler words. */
export function keyOf(name: string): string {
  return fold(name)
    .replace(/[ßæœøłđðþıħə]/g, (letter) => PLAIN[letter]!)
    .replace(/^the | and\b/g, '')
    .replace(/\bst /g, 'saint ')
    .replaceAll(' ', '');
}

/** How well a name fits a place. Among the places that share a name, those of the lowest rank win. */
const RANK = { country: 0, proper: 1, alias: 2 };

export interface Match {
  place: Place;
  rank: number;
  spelling: string;
}

/** The places that each key may stand for. */
export type PlaceIndex = Map<string, Match[]>;

export function indexPlaces(places: Place[]): PlaceIndex {
  const index: PlaceIndex = new Map();
  const add = (place: Place, spelling: string, rank: number) => {
    const key = keyOf(spelling);
    const matches = index.get(key) ?? [];
    if (key && !matches.some((match) => match.place === place)) index.set(key, [...matches, { place, rank, spelling }]);
  };
  for (const place of places) {
    const rank = place.kind === 'country' ? RANK.country : RANK.proper;
    for (const name of new Set([place.title, ...place.names, place.code ?? '', place.name])) add(place, name, rank);
    for (const alias of place.aliases) add(place, alias, RANK.alias);
  }
  return index;
}

/** Reads "Punjab, India" or "Highland Scotland" as a name and then a larger place that holds it. */
function qualifiedMatches(index: PlaceIndex, text: string): Match[] {
  const words = text.split(/[\s,()]+/).filter(Boolean);
  for (let split = words.length - 1; split > 0; split--) {
    const [inner = [], outer = []] = [words.slice(0, split), words.slice(split)].map((part) =>
      index.get(keyOf(part.join(' '))),
    );
    const isHeld = ({ place }: Match) =>
      outer.some((other) => other.place !== place && place.members.every((id) => other.place.members.includes(id)));
    if (inner.some(isHeld)) return inner.filter(isHeld);
  }
  return [];
}

/** Reads "Washington State" or "Co. Galway" as the name of a part of a country. */
function titledMatches(index: PlaceIndex, text: string): Match[] {
  const name = fold(text).replace(/^(co|county|state of|province of) | (state|province)$/, '');
  return (index.get(keyOf(name)) ?? []).filter(({ place }) => place.kind !== 'country');
}

/** The places that the text names: the `best` are of equal rank, and the `others` are outranked. */
export function lookUp(index: PlaceIndex, text: string): { best: Place[]; others: Place[] } {
  const whole = index.get(keyOf(text)) ?? titledMatches(index, text);
  // Keys have no spaces, so "Est, ER" would otherwise be read as "Ester".
  const qualified = whole.length === 0 || text.includes(',') ? qualifiedMatches(index, text) : [];
  const isListed = whole.some(({ spelling }) => spelling.includes(','));
  const matches = qualified.length > 0 && !isListed ? qualified : whole;
  const lowest = Math.min(...matches.map(({ rank }) => rank));
  const places = (isBest: boolean) =>
    matches.filter(({ rank }) => (rank === lowest) === isBest).map(({ place }) => place);
  return { best: places(true), others: places(false) };
}
