import { isInsideCountry, type Place } from '../atlas/atlas.ts';
import { keyOf, type PlaceIndex, slipsBetween } from '../atlas/place-index.ts';
import { kmBetween } from '../distance.ts';
import {
  type Aliases,
  indicesOf,
  populationAt,
  positionAt,
  SIZES_PER_DOUBLING,
  type Town,
  type TownList,
  townAt,
  townKey,
} from './town-list.ts';

/** A town wins over its namesakes when it has this many times the people of each. */
const FAR_LARGER = 5;
/** A name in some other language counts as if the town had this share of its people, up to a limit. */
const FOREIGN_NAME_SHARE = 0.25;
const MOST_FOREIGN_WEIGHT = 250_000;
/** A slip in the first two letters is looked for only among towns of this size. */
const WELL_KNOWN = 100_000;
/** British cities are districts of their own in the atlas, and yet people name the county around them. */
const BESIDE_COUNTY_KM = 15;
/** Yorkshire has this many districts; anything larger is no county. */
const MOST_DISTRICTS = 15;
const MOST_WORDS = 12;

/** The towns that a text names, largest first, and the one that wins, if one does. */
export interface TownMatches {
  all: Town[];
  chosen?: Town;
}

interface Candidate {
  town: Town;
  weight: number;
}

function winnerOf([first, second]: Candidate[]): Town | undefined {
  return first && (!second || first.weight >= FAR_LARGER * second.weight) ? first.town : undefined;
}

/** Finds towns by name. */
export class Gazetteer {
  readonly #towns: TownList;
  readonly #aliases: Aliases;
  readonly #places: PlaceIndex;

  constructor(towns: TownList, aliases: Aliases, places: PlaceIndex) {
    this.#towns = towns;
    this.#aliases = aliases;
    this.#places = places;
  }

  lookUp(text: string): TownMatches {
    const candidates = this.#pinned(text) ?? this.#matching(text);
    return { all: candidates.map(({ town }) => town), chosen: winnerOf(candidates) };
  }

  /** The towns whose name starts with the text, largest first. */
  startingWith(text: string): Town[] {
    const key = townKey(text);
    if (key.length < 3) return [];
    return this.#largestFirst(indicesOf(this.#towns.names, key, true));
  }

  /** The towns that the text may be a slip for, best first: those of its name elsewhere, or of a name like it. */
  similarTo(text: string): Town[] {
    const words = text
      .split(',')[0]!
      .split(/\s+/)
      .filter((word) => !/\d/.test(word));
    const key = townKey(words.join(' '));
    if (key.length < 3) return [];
    const isQualified = text.includes(',') || /\d/.test(text);
    const elsewhere = isQualified ? this.#named(key).map(({ town }) => town) : [];
    if (elsewhere.length > 0) return elsewhere;

    const { names, size } = this.#towns;
    const alike = indicesOf(names, key.slice(0, 2), true);
    const least = SIZES_PER_DOUBLING * Math.log2(WELL_KNOWN);
    const scored: { index: number; slips: number }[] = [];
    for (let index = 0; index < size.length; index++) {
      if (size[index]! < least && !(index >= alike[0]! && index <= alike.at(-1)!)) continue;
      // Spaces and accents make a name longer than its key.
      const longer = names.lengths[index]! - key.length;
      if (longer >= -2 && longer <= 3) scored.push({ index, slips: slipsBetween(key, names.keyAt(index)) });
    }
    const { names: aliases, target } = this.#aliases;
    for (const alias of indicesOf(aliases, key.slice(0, 2), true)) {
      const index = target[alias]! >> 1;
      if (size[index]! >= least) scored.push({ index, slips: slipsBetween(key, aliases.keyAt(alias)) });
    }
    // A second slip is as unlikely as a town with a hundredth of the people.
    const likelihood = ({ index, slips }: (typeof scored)[0]) => populationAt(this.#towns, index) / 100 ** slips;
    const near = scored.filter(({ slips }) => Number.isFinite(slips)).sort((a, b) => likelihood(b) - likelihood(a));
    return [...new Set(near.map(({ index }) => index))].slice(0, 8).map((index) => townAt(this.#towns, index));
  }

  countryOf({ area: [, , code] }: Town): string {
    return this.#towns.countries[code]!;
  }

  /** A name that finds this town, such as "Portland, Maine, US". In three parts, it is not taken for an area's name. */
  labelOf(town: Town): string {
    const [, area, code] = town.area;
    const isSameArea = ({ town: other }: Candidate) => other.area[2] === code && keyOf(other.area[1]) === keyOf(area);
    const namesakes = this.#named(townKey(town.name)).filter(isSameArea);
    const isPlain = area && winnerOf(namesakes)?.index === town.index && !/[,()]/.test(town.name + area);
    return isPlain ? `${town.name}, ${area}, ${code}` : `${town.name} (${town.lat}, ${town.lon})`;
  }

  #largestFirst(indices: number[]): Town[] {
    const { size } = this.#towns;
    return indices
      .sort((a, b) => size[b]! - size[a]!)
      .slice(0, 20)
      .map((index) => townAt(this.#towns, index));
  }

  #named(key: string): Candidate[] {
    const population = (index: number) => populationAt(this.#towns, index);
    const weights = new Map(indicesOf(this.#towns.names, key).map((index) => [index, population(index)]));
    for (const alias of indicesOf(this.#aliases.names, key)) {
      const target = this.#aliases.target[alias]!;
      const people = population(target >> 1);
      weights.set(target >> 1, target & 1 ? people : Math.min(people * FOREIGN_NAME_SHARE, MOST_FOREIGN_WEIGHT));
    }
    return [...weights]
      .map(([index, weight]) => ({ town: townAt(this.#towns, index), weight }))
      .sort((a, b) => b.weight - a.weight);
  }

  /** Reads "Franklin (40.1, -75.2)", the label of a town that has a namesake in its own state. */
  #pinned(text: string): Candidate[] | undefined {
    const [, name, lat, lon] = /^(.+)\((-?\d+\.?\d*), ?(-?\d+\.?\d*)\)\s*$/.exec(text) ?? [];
    if (!name) return undefined;
    const kmOff = ({ town }: Candidate) => kmBetween(town, { lat: Number(lat), lon: Number(lon) });
    const near = this.#named(townKey(name)).filter((candidate) => kmOff(candidate) < 10);
    return near.sort((a, b) => kmOff(a) - kmOff(b)).slice(0, 1);
  }

  #matching(text: string): Candidate[] {
    const whole = this.#named(townKey(text));
    const [name = '', ...areas] = text.split(/[,(]/).filter((part) => keyOf(part) !== '');
    // Keys have no spaces, so the whole of "Paris, ON" could be the name of some other town.
    if (areas.length > 0) {
      // The atlas has no American counties, and the state after one is enough.
      const known = areas.filter((area, n) => n === areas.length - 1 || !/\b(county|parish)\s*$/i.test(area));
      const held = this.#heldBy(this.#named(townKey(name)), known);
      return held.length > 0 ? held : whole.filter(({ town }) => /[,(]/.test(town.name));
    }
    const words = name.trim().split(/\s+/);
    if (whole.length > 0 || words.length > MOST_WORDS) return whole;
    for (let split = words.length - 1; split > 0; split--) {
      const held = this.#heldBy(this.#named(townKey(words.slice(0, split).join(' '))), [words.slice(split).join(' ')]);
      if (held.length > 0) return held;
    }
    return [];
  }

  #heldBy(candidates: Candidate[], areas: string[]): Candidate[] {
    const held = (isIn: (town: Town, area: string) => boolean) =>
      candidates.filter(({ town }) => areas.every((area) => isIn(town, area)));
    const inside = held((town, area) => this.#isInAll(town, area.trim().split(/\s+/).slice(0, MOST_WORDS)));
    return inside.length > 0 ? inside : held((town, area) => this.#isIn(town, area) || this.#isBeside(town, area));
  }

  /** Whether the words are the name of an area that holds the town, or of several, as in "Maine USA". */
  #isInAll(town: Town, words: string[]): boolean {
    return words.some((_, last) => {
      const rest = words.slice(last + 1);
      return this.#isIn(town, words.slice(0, last + 1).join(' ')) && (rest.length === 0 || this.#isInAll(town, rest));
    });
  }

  #isIn({ area: [subdivision, name, code] }: Town, area: string): boolean {
    const key = keyOf(area);
    if (key === code.toLowerCase() || key === keyOf(name)) return true;
    // "SP" is short for BR-SP.
    const keys = [
      key,
      keyOf(area.replace(/^\s*(co\b\.?|county|state of|province of)|(county|state|province)\s*$/i, '')),
      keyOf(code + area),
    ];
    return keys.some((one, n) =>
      this.#places
        .get(one)
        ?.some(({ place }) => place.members.includes(subdivision) && (n < 2 || keyOf(place.code ?? '') === one)),
    );
  }

  #isBeside(town: Town, area: string): boolean {
    if (town.area[2] !== 'GB') return false;
    const counties = (this.#places.get(keyOf(area)) ?? []).filter(
      ({ place }) => place.members.length <= MOST_DISTRICTS,
    );
    const members = counties.flatMap(({ place }) => place.members);
    const isHeld = this.#towns.areas.map(([subdivision, , code]) => code === 'GB' && members.includes(subdivision));
    return this.#towns.area.some(
      (area, index) => isHeld[area] && kmBetween(positionAt(this.#towns, index), town) < BESIDE_COUNTY_KM,
    );
  }

  /** Whether people mean the town rather than an area of the same name: by Portland, not the parish of Jamaica. */
  outweighs(town: Town, place: Place): boolean {
    return isInsideCountry(place) && town.population >= this.populationOf(place.members) / 2;
  }

  /** How many people live in the towns of these subdivisions. */
  populationOf(members: number[]): number {
    const held = new Set(members);
    const isHeld = this.#towns.areas.map(([subdivision]) => held.has(subdivision));
    const { area } = this.#towns;
    let people = 0;
    for (let index = 0; index < area.length; index++)
      if (isHeld[area[index]!]) people += populationAt(this.#towns, index);
    return people;
  }
}
