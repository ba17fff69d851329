import type { WeatherProblem } from '../../weather/feed.ts';
import type { Colour } from '../colour/colour.ts';
import type { Layer } from '../layers.ts';
import { bitmap, column, type Figure, fits, row, type Size, text } from './figure.ts';
import { fontsFor, lesser, NARROW, SMALL } from './font.ts';

export const INK: Colour = 0xc8c8c8;
const AMBER: Colour = 0xffa018;
const QUIET_AMBER: Colour = 0xb06c10;

/** The word for each problem, then what stands for it where that does not fit. */
const PROBLEM_WORDS: Record<WeatherProblem['kind'], string[]> = {
  key: ['KEY'],
  network: ['NET'],
  quota: ['QUOTA', 'QTA'],
  data: ['DATA', 'ERR'],
};

/** A word in each size that fits the panel, largest first: across if it can be, else downwards, else its initial. */
function wordForms(spellings: string[], colour: Colour, panel: Size, fonts = fontsFor(panel)): Figure[] {
  const lines = (parts: string[]) =>
    column(
      parts.map((part) => text(part, colour, SMALL)),
      1,
      0.5,
    );
  const attempts = spellings.flatMap((word) => [
    fonts.map((font) => text(word, colour, font)),
    [text(word, colour, NARROW)],
    [lines([word.slice(0, 3), word.slice(3)])],
    [lines([...word])],
  ]);
  const fitting = attempts.map((forms) => forms.filter((form) => fits(form, panel)));
  return fitting.find((forms) => forms.length > 0) ?? [text(spellings[0]![0]!, colour, SMALL)];
}

export const problemWord = (kind: WeatherProblem['kind'], panel: Size) =>
  wordForms(PROBLEM_WORDS[kind], AMBER, panel)[0]!;

export const demoForms = (panel: Size) => wordForms(['DEMO'], QUIET_AMBER, panel, fontsFor(panel).map(lesser));

/** An hourglass for stale weather, and a dot for a refresh that failed. */
export function warningMark(isStale: boolean, panel: Size): Figure {
  const { zoom } = fontsFor(panel)[0]!;
  const roomy = Math.min(panel.width, panel.height) >= 24;
  const stale = roomy ? '##### .###. ..#.. .#.#. #####' : '## ##';
  return bitmap(isStale ? stale : roomy ? '## ##' : '#', QUIET_AMBER, zoom);
}

/** A layer's icon and name, or as much of them as fits. */
export function layerName({ names, icon }: Layer, panel: Size): Figure {
  const room = { width: panel.width - 2, height: panel.height - 2 };
  const forms = fontsFor(panel).flatMap((font) =>
    names.map((name) => row([bitmap(icon, INK, font.zoom), text(name, INK, font)], 3 * font.zoom, 0.5)),
  );
  const words = names.map((name) => text(name, INK, SMALL));
  return [...forms, ...words].find((form) => fits(form, room)) ?? bitmap(icon, INK);
}
