import { HOUR, MINUTE } from '../../base/clock.ts';
import { wallClock } from '../../base/local-time.ts';
import { wordsIn } from '../../outlook/words/list.ts';
import { type Colour, WHITE } from '../colour/colour.ts';
import type { Look } from '../look.ts';
import { bitmap, column, type Figure, isRoomy, row, type Size, text } from './figure.ts';
import { COMPACT, fontsFor, SMALL } from './font.ts';

/** Draws a time of day, given in milliseconds from midnight; null stands for "now". */
export type TimeForm = (sinceMidnight: number | null) => Figure;

/** A time whose label is as wide as any. */
export const WIDEST_TIME = 22 * HOUR;

/** No value is written in this colour. */
const TIME_COLOUR: Colour = 0xb098e0;

/** Four digits and a colon, with no gaps around the colon. */
const NARROWEST_LINE = 15;

const QUARTER = HOUR / 4;
/** Each lap of the loop passes the same quarter hours, about a hundred of them. */
const MOST_REMEMBERED = 200;

const twoDigits = (count: number) => String(count).padStart(2, '0');

/** The ways to draw the clock and the forecast's hour on a panel, from the richest to the smallest. */
export function timeLabels({ timeFormat, timeZone, language }: Look, panel: Size) {
  const { now } = wordsIn(language).panel;
  const is12 = timeFormat === '12h';
  const hours = (time: number) => (is12 ? `${Math.floor(time / HOUR) % 12 || 12}` : twoDigits(Math.floor(time / HOUR)));
  const minutes = (time: number) => twoDigits(Math.floor((time % HOUR) / MINUTE));
  const half = (time: number) => (time < 12 * HOUR ? 'A' : 'P');
  const fonts = fontsFor(panel);

  const timeOf = (time: number) => `${hours(time)}:${minutes(time)}`;
  const small = (words: string, colour = TIME_COLOUR) => text(words, colour, SMALL);

  /** The colon is what tells a time from a value, so a narrow panel keeps it, if need be with no gaps around it. */
  function narrowClock(time: number): Figure {
    const forms = [
      text(timeOf(time).replace(/^0/, ''), TIME_COLOUR, COMPACT),
      row([small(hours(time)), small(':', WHITE), small(minutes(time))], 0),
    ];
    const stacked = () => column([small(hours(time)), bitmap('#.#', WHITE), small(minutes(time))], 1, 0.5);
    return panel.width >= NARROWEST_LINE ? forms.find((form) => form.width <= NARROWEST_LINE)! : stacked();
  }

  const clock = fonts.map((font) => (time: number) => text(timeOf(time), TIME_COLOUR, font));
  if (panel.width < small(timeOf(WIDEST_TIME)).width) clock.push(narrowClock);
  const fullHour = (time: number) => hours(time) + (is12 ? `${half(time)}M` : ':00');
  const hour: TimeForm[] = [
    ...fonts.map((font) => (time: number | null) => text(time === null ? now : fullHour(time), TIME_COLOUR, font)),
    (time) => text(time === null ? now : hours(time) + (is12 ? half(time) : 'H'), TIME_COLOUR, SMALL),
  ];
  if (!isRoomy(panel)) hour.push((time) => text(time === null ? '' : hours(time), TIME_COLOUR, SMALL));
  // Each stands in for the form of the hour at the same place in the list. Small ones have no room for minutes.
  const minute = hour.map(
    (form, i): TimeForm => (i < fonts.length ? (time) => (time === null ? form(time) : clock[i]!(time)) : form),
  );
  const sinceMidnight = wallClock(timeZone);
  const quarters = new Map<number, number>();

  /** Every zone starts its hours on a quarter hour. Rounding to one spares a slow look-up for each frame of the loop. */
  function toTheQuarter(time: number): number {
    const start = time - (time % QUARTER);
    if (quarters.size > MOST_REMEMBERED) quarters.clear();
    if (!quarters.has(start)) quarters.set(start, sinceMidnight(start));
    return quarters.get(start)!;
  }

  const toTheMinute = (time: number) => toTheQuarter(time) + (time % QUARTER);
  return { clock, hour, minute, sinceMidnight, toTheQuarter, toTheMinute };
}
