import { quoted, UserError } from '../base/errors.ts';
import type { Place } from './atlas/atlas.ts';
import { findPlace, unknownPlace } from './atlas/find-place.ts';
import { lookUp } from './atlas/place-index.ts';
import { parseCoordinates } from './coordinates.ts';
import type { Position } from './region.ts';
import { findTown, type Names, postcodeAdvice } from './towns/find-town.ts';
import type { Town } from './towns/town-list.ts';

export { readNames } from './towns/find-town.ts';

/** The middle of a map around a place. */
export type Middle = { kind: 'town'; town: Town } | { kind: 'point'; position: Position };

/** What the text of `--around` means. */
export function findMiddle(names: Names, text: string, notes: string[]): Middle {
  const position = parseCoordinates(text);
  return position ? { kind: 'point', position } : { kind: 'town', town: findTown(names, text, notes) };
}

/** The atlas's only Portland is a parish of Jamaica, and the user more likely meant the city. */
function townNote({ gazetteer }: Names, text: string, place: Place): string[] {
  const [town] = gazetteer.lookUp(text).all;
  if (!town || !gazetteer.outweighs(town, place)) return [];
  return [`For a map around the town of ${town.name}, use --around "${gazetteer.labelOf(town)}".`];
}

/** What the texts of `--place` mean. The atlas comes first, so a name is a town only when no area has it. */
export function findPlaces(
  names: Names,
  texts: string[],
  notes: string[],
): Middle | { kind: 'areas'; places: Place[] } {
  const { gazetteer, index } = names;
  const notInAtlas = texts.find((text) => lookUp(index, text).best.length === 0);
  if (notInAtlas === undefined) {
    const places = texts.map((text) => findPlace(index, text, notes));
    if (texts.length === 1) notes.push(...townNote(names, texts[0]!, places[0]!));
    return { kind: 'areas', places };
  }
  const isPoint = parseCoordinates(notInAtlas) !== undefined;
  if (!isPoint && gazetteer.lookUp(notInAtlas).all.length === 0) {
    const towns = gazetteer.similarTo(notInAtlas).slice(0, 2);
    throw (
      postcodeAdvice(names, notInAtlas) ??
      unknownPlace(
        index,
        notInAtlas,
        towns.map((town) => gazetteer.labelOf(town)),
      )
    );
  }
  const what = `${quoted(notInAtlas)} is a ${isPoint ? 'point' : 'town'}`;
  if (texts.length > 1) {
    throw new UserError(
      `${what}, and has no outline to join to others.`,
      'Give it alone, with a --radius that reaches them.',
    );
  }
  notes.push(`${what}, so this is a map around it, as with --around.`);
  return findMiddle(names, notInAtlas, notes);
}
