import type { PanelWords } from '../../outlook/words/words.ts';
import type { WeatherProblem } from '../../weather/model/weather.ts';
import type { Colour } from '../colour/colour.ts';
import { bitmap, type Figure, fits, isRoomy, lines, type Size, text } from './figure.ts';
import { fontsFor, lesser, NARROW, SMALL } from './font.ts';
import type { Room } from './space.ts';

export const INK: Colour = 0xc8c8c8;
const AMBER: Colour = 0xffa018;
export const QUIET_AMBER: Colour = 0xb06c10;

/** A word in each size that fits the panel, largest first: across if it can be, else downwards, else its initial. */
function wordForms(spellings: string[], colour: Colour, panel: Size, fonts = fontsFor(panel)): Figure[] {
  const attempts = spellings.flatMap((word) => [
    fonts.map((font) => text(word, colour, font)),
    [text(word, colour, NARROW)],
    word.length > 3 ? [lines([word.slice(0, -2), word.slice(-2)], colour, SMALL)] : [],
    [lines([...word], colour, SMALL)],
  ]);
  const fitting = attempts.map((forms) => forms.filter((form) => fits(form, panel)));
  return fitting.find((forms) => forms.length > 0) ?? [text(spellings[0]![0]!, colour, SMALL)];
}

export const problemWord = (kind: WeatherProblem['kind'], panel: Size, say: PanelWords) =>
  wordForms(say.problems[kind], AMBER, panel)[0]!;

/** The word, and for a map that it would fill, its initial. */
export function demoForms(panel: Size): (Figure & Room)[] {
  const words = wordForms(['DEMO'], QUIET_AMBER, panel, fontsFor(panel).map(lesser));
  return [...words, { ...text('D', QUIET_AMBER, SMALL), isLastResort: true }];
}

/** An hourglass for stale weather, and a dot for a refresh that failed. On small panels, a larger and a smaller dot. */
export function faultMark(isStale: boolean, panel: Size): Figure {
  const [stale, failed] = isRoomy(panel) ? ['##### .###. ..#.. .#.#. #####', '## ##'] : ['## ##', '#'];
  return bitmap(isStale ? stale : failed, QUIET_AMBER, fontsFor(panel)[0]!.zoom);
}
