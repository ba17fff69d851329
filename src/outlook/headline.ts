// What the outlook says of the warnings, the spells and fog, so that nothing is said twice. It is in order of weight.
import { HOUR } from '../base/clock.ts';
import type { Fog } from './fog.ts';
import { GALE, type OutlookSentences } from './sentences.ts';
import type { PrecipitationAhead, Spell } from './spells.ts';
import { overlaps, type Span } from './steps.ts';
import { type Episode, LYING_SNOW, storyOf } from './story.ts';
import type { Hazard, WarningKind } from './warnings.ts';

export interface Findings {
  ahead: PrecipitationAhead;
  /** The gravest first. */
  hazards: Hazard[];
  fog: Fog | undefined;
  /** Whether some of the snow may be freezing drizzle. */
  mayBeIce: boolean;
}

/** A sentence or a few, and the warnings that they tell of. */
export interface Passage {
  text: string;
  tells: WarningKind[];
  /** A lesser warning, which is left out where the warnings are listed anyway. */
  isAside?: boolean;
}

/** In mm/h. "Heavy at times" would understate this. */
const CLOUDBURST = 25;

const isMuchTheSame = (a: Span, b: Span) =>
  overlaps(a, b) && Math.abs(a.from - b.from) <= HOUR && Math.abs(a.until - b.until) <= HOUR;

/** Whether these spells, in the order in which they are told, say what a warning would. */
function isToldBy(hazard: Hazard, spells: Episode[]): boolean {
  const [first] = spells;
  const during = spells.filter((spell) => overlaps(spell, hazard));
  switch (hazard.kind) {
    case 'ice':
      return first?.kind === 'freezing-rain' && overlaps(first, hazard);
    case 'thunder':
      return first !== undefined && isMuchTheSame(first, hazard);
    case 'snow':
      return during.some(({ kind }) => kind === 'snow');
    case 'heavyRain':
      return during.some(
        (spell) =>
          spell.strength === 'heavy' ||
          (spell.strength === 'heavy-at-times' && isMuchTheSame(spell, hazard) && hazard.peak < CLOUDBURST),
      );
    default:
      return false;
  }
}

/** What follows from the snow and the ice, beyond their falling. */
function aftermath(say: OutlookSentences, { ahead: { spells }, hazards, mayBeIce }: Findings, told: WarningKind[]) {
  const ice = hazards.findLast(({ kind }) => kind === 'ice');
  const lastGlaze = spells.findLast(({ kind }) => kind === 'freezing-rain');
  const gales = hazards.filter(({ kind, peak }) => kind === 'gusts' && peak >= GALE);
  const drifts = (spell: Spell) =>
    spell.kind === 'snow' && spell.snowDepth >= LYING_SNOW && gales.some((gale) => overlaps(gale, spell));
  return [
    told.includes('ice') && ice && lastGlaze && ice.until > lastGlaze.until && say.iceStays(ice),
    mayBeIce && !ice && say.mayBeIce,
    spells.some(drifts) && say.drifts,
  ].flatMap((text) => (text ? [{ text, tells: [] }] : []));
}

/** The passages of a headline that tells at most `most` spells. */
export function headlineOf(say: OutlookSentences, findings: Findings, most: number): Passage[] {
  const { ahead, hazards, fog } = findings;
  const story = storyOf(ahead.spells, most);
  const spells = story.told.map(({ spell }) => spell);
  const ofKind = (kind: WarningKind) => hazards.filter((hazard) => hazard.kind === kind);
  const kinds = [...new Set(hazards.map(({ kind }) => kind))];
  const told = kinds.filter((kind) => isToldBy(ofKind(kind)[0]!, spells));
  // The high and the low tell of heat and frost, so these get a sentence only when there is nothing graver.
  const isWorthSaying = (kind: WarningKind) => {
    if (kind === 'frost') return kind === kinds[0] && spells.length === 0 && (!fog || fog.freezes === 'never');
    return kind === 'heat' ? kind === kinds[0] : !told.includes(kind);
  };
  const apart = kinds.filter(isWorthSaying);
  const leading = apart.filter((kind) => !told[0] || kinds.indexOf(kind) < kinds.indexOf(told[0]));
  const warning = (kind: WarningKind): Passage => ({ text: say.warningsOfKind(ofKind(kind)), tells: [kind] });

  const episodes = story.told.map(({ spell, link }, i) => {
    // "Heavy at times" after the sentence for its heavy hours would promise more of them.
    const isHeavySaid = apart.includes('heavyRain') && ofKind('heavyRain').some((heavy) => overlaps(heavy, spell));
    const strength = isHeavySaid && spell.strength === 'heavy-at-times' ? 'moderate' : spell.strength;
    return { link, spell: { ...spell, strength, hasThunder: i === 0 && told.includes('thunder') } };
  });
  const isFogFirst = fog && !story.isGrave && told.length === 0 && fog.from < (spells[0]?.from ?? Infinity);
  const isGrave = story.isGrave || Boolean(isFogFirst) || leading.length > 0 || told.includes('thunder');
  // Depths that are rounded one by one would not add up to the warning's.
  const isSnowSplit = ahead.spells.filter(({ snowDepth }) => snowDepth > 0).length > 1;
  const falls = say.precipitation(
    { ...ahead, hasTrace: ahead.hasTrace || kinds.includes('thunder') },
    { ...story, told: episodes, isGrave },
    isSnowSplit && told.includes('snow') ? ofKind('snow')[0]!.peak : undefined,
  );
  const fogs = fog ? [{ text: say.fog(fog), tells: [] }] : [];
  return [
    ...leading.map(warning),
    ...(isFogFirst ? fogs : []),
    { text: falls, tells: told },
    ...aftermath(say, findings, told),
    ...apart.filter((kind) => !leading.includes(kind)).map((kind) => ({ ...warning(kind), isAside: true })),
    ...(isFogFirst ? [] : fogs),
  ];
}
