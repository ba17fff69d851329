// Which spells the sentences tell of, and in what order. It is the same in every language.
import { HOUR } from '../base/clock.ts';
import { type Spell, turnsInto } from './spells.ts';

/** How a spell is joined to the sentence before it. */
export type Link = 'lead' | 'next' | 'later' | 'before';

/** A spell, or several showers that are told as one. */
export interface Episode extends Spell {
  isShowers?: boolean;
  hasThunder?: boolean;
}

export interface Story {
  told: { spell: Episode; link: Link }[];
  /** Whether it begins with something that matters more than whether it is dry now. */
  isGrave: boolean;
  /** Whether more falls after the last spell that is told. */
  hasMore: boolean;
}

/** More than this cannot be taken in at a glance. */
export const MOST_TOLD = 3;
/** In cm: enough to cover the roads. */
export const LYING_SNOW = 2;
const GRAVE = 2;

function gravityOf({ kind, strength, snowDepth }: Spell): number {
  if (kind === 'freezing-rain') return GRAVE + 1;
  if (strength.startsWith('heavy') || snowDepth >= LYING_SNOW) return GRAVE;
  return Number(kind !== 'rain');
}

const SHOWERS = { fewest: 3, longest: 2 * HOUR, longestPause: 4 * HOUR };

const isShower = (spell: Spell) => gravityOf(spell) === 0 && spell.until - spell.from <= SHOWERS.longest;

function withShowersJoined(spells: Spell[]): Episode[] {
  const groups: Spell[][] = [];
  for (const spell of spells) {
    const last = groups.at(-1)?.at(-1);
    const isNext = last && isShower(last) && isShower(spell) && spell.from - last.until <= SHOWERS.longestPause;
    if (isNext) groups.at(-1)!.push(spell);
    else groups.push([spell]);
  }
  return groups.flatMap((group): Episode[] => {
    if (group.length < SHOWERS.fewest) return group;
    const amount = group.reduce((sum, spell) => sum + spell.amount, 0);
    return [{ ...group.at(-1)!, from: group[0]!.from, amount, isShowers: true }];
  });
}

/** Tells at most `most` spells: the gravest, the first, each further kind, and then the wettest. */
export function storyOf(all: Spell[], most = MOST_TOLD): Story {
  const spells = withShowersJoined(all);
  const ranked = spells.toSorted((a, b) => gravityOf(b) - gravityOf(a) || b.amount - a.amount);
  const [gravest] = ranked;
  const [first] = spells;
  if (!gravest || !first) return { told: [], isGrave: false, hasMore: false };
  const isGrave = gravityOf(gravest) >= GRAVE;
  // Of two that are much alike, the earlier matters more.
  const worst = spells.find((spell) => gravityOf(spell) === gravityOf(gravest) && 2 * spell.amount >= gravest.amount)!;
  // Ice is a danger from its first minute, however much more of it comes later.
  const main = spells.find(({ kind }) => kind === 'freezing-rain') ?? (isGrave ? worst : first);
  const kinds = ranked.filter((spell) => spell === ranked.find(({ kind }) => kind === spell.kind));
  const heavier = ranked.filter((spell) => gravityOf(spell) >= GRAVE || spell.amount > first.amount);
  const wanted = [main, first, ...kinds, ...heavier, ...(spells.length === 2 ? spells : [])];
  const chosen = [...new Set(wanted)].slice(0, most).sort((a, b) => a.from - b.from);

  // Rain that turns to snow is one event, and reads best in its order. The event with the main spell comes first.
  const starts = chosen.filter((spell, i) => i === 0 || !turnsInto(chosen[i - 1]!, spell));
  const startOf = (spell: Spell) => starts.findLast(({ from }) => from <= spell.from);
  const event = chosen.filter((spell) => startOf(spell) === startOf(main));
  const order = [...new Set([...event, ...chosen])];
  const linkOf = (spell: Spell, previous: Spell | undefined): Link => {
    if (!previous) return 'lead';
    if (spell.from < previous.from) return 'before';
    return turnsInto(previous, spell) ? 'next' : 'later';
  };
  return {
    told: order.map((spell, i) => ({ spell, link: linkOf(spell, order[i - 1]) })),
    isGrave,
    hasMore: chosen.at(-1) !== spells.at(-1),
  };
}
