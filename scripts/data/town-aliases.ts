import { fold } from '../../src/base/suggest.ts';
import { townKey } from '../../src/region/towns/town-list.ts';
import { spellOut } from './atlas-names.ts';

/** GeoNames lists names in every language, untagged. Smaller towns than this keep only those that look local. */
const WELL_KNOWN = 20_000;
/** Below this, a town keeps none of them. */
const SMALLEST_WITH_ALIASES = 3000;
/** Here a town's own name is both the local and the English one, so no other may compete with a real town's. */
const ENGLISH_SPEAKING = new Set(['US', 'GB', 'CA', 'AU', 'NZ', 'IE']);
/** Codes in capitals are airports, and are dropped. These are what people call the town. */
const INITIALS = { 'New York City': 'NYC', 'Los Angeles': 'LA', 'San Francisco': 'SF', 'Mexico City': 'CDMX' };
/** What follows the everyday name in "Frankfurt am Main", "Newcastle upon Tyne" or "Halle (Saale)". */
const DISTINCTION =
  /(?:[ -](?:am|an de[rn]|im|in|ob der|vor der|bei|upon|on|under|sur|aan den?|nad|de la)[ -]| ?[(/]).*/;
const SCRIPTS = { Jpan: ['Han', 'Hiragana'], Hans: ['Han'], Hant: ['Han'], Kore: ['Hangul'] };

const scriptTests = new Map<string, RegExp>();

/** Matches a name in the script that the country writes in, unless that is Latin. */
function localScriptOf(country: string): RegExp {
  if (!scriptTests.has(country)) {
    const { script = 'Latn' } = new Intl.Locale(`und-${country}`).maximize();
    const classes = (SCRIPTS[script] ?? [script]).map((name) => `\\p{Script=${name}}`).join('');
    scriptTests.set(country, script === 'Latn' ? /$./ : new RegExp(`^[${classes}]`, 'u'));
  }
  return scriptTests.get(country);
}

/** Names in lower case are machine transliterations. */
const isLatinName = (name: string) => /^(?=\P{Ll})[\p{Script=Latin}\p{M} ./'’-]+$/u.test(name) && /\p{Ll}/u.test(name);

/**
 * The keys of a town's other names, each with whether it counts as much as its own.
 * `areaKeys` are the names of its subdivision, which vouch for "Roma" and "Wien". `ownKeys` are those of all towns.
 */
export function aliasesOf(town, areaKeys: Set<string>, ownKeys: Set<string>): Map<string, boolean> {
  const { name, country, population, alternates } = town;
  const aliases = new Map<string, boolean>();
  const listed = population < SMALLEST_WITH_ALIASES ? [] : alternates;
  for (const other of listed) {
    const key = townKey(other);
    const isLocalScript = localScriptOf(country).test(other);
    if (!isLocalScript && !isLatinName(other)) continue;
    const isProper = isLocalScript || areaKeys.has(key) || `${fold(name)} `.startsWith(`${fold(other)} `);
    const isWorthKeeping = population >= WELL_KNOWN || !/\s/.test(other) || /\s/.test(name);
    const isRival = ENGLISH_SPEAKING.has(country) && ownKeys.has(key);
    if (isProper || (isWorthKeeping && !isRival)) aliases.set(key, isProper);
  }
  const isDistrict = town.feature === 'PPLX';
  const derived = [
    spellOut(name),
    population >= SMALLEST_WITH_ALIASES && !isDistrict && name.replace(DISTINCTION, ''),
    !isDistrict && name.includes('/') && name.split('/')[1],
    population > 500_000 && INITIALS[name],
  ];
  for (const other of derived) if (other) aliases.set(townKey(other), true);
  aliases.delete(townKey(name));
  aliases.delete('');
  return aliases;
}
