// The hours ahead at home, from the same parts as the outlook's sentences, and the timeline that shows them.
import { HOUR } from '../../base/clock.ts';
import { fallsAhead, type PrecipitationAhead, precipitationAhead } from '../../outlook/spells.ts';
import type { Span } from '../../outlook/steps.ts';
import { hazardsByKind, type WarningKind } from '../../outlook/warnings.ts';
import { covers, type Forecast } from '../../weather/model/forecast.ts';
import { BLACK, type Colour, mix, WHITE } from '../colour/colour.ts';
import type { Look } from '../look.ts';
import type { Canvas } from './figure.ts';

export const TIMELINE_HOURS = 12;

export interface Ahead extends Pick<PrecipitationAhead, 'spells' | 'dryUntil' | 'showersNearby'> {
  now: number;
  /** The gravest one. */
  warning?: WarningKind;
  /** A colour for each pixel of the timeline. */
  timeline: Colour[];
}

/** They differ in brightness too, for colour-blind viewers and single-colour panels. Unknown hours stay dark. */
export const TIMELINE_COLOURS = {
  dry: 0x2c5824,
  light: 0x0858d8,
  heavy: 0x40b0ff,
  snow: 0xf0c0f0,
  thunder: 0xffd800,
  ice: 0xff2010,
} satisfies Record<string, Colour>;
/** In mm/h: where moderate rain begins. */
const MODERATE_RAIN = 2.5;

/** A white dot for now, then the hours, parted by a gap: each of them, or every third on a narrow panel. */
function timelineOf(width: number, now: number, colourOf: (from: number, until: number) => Colour): Colour[] {
  const groups = width >= 4 * TIMELINE_HOURS ? TIMELINE_HOURS : width >= 16 ? 4 : 1;
  const length = (TIMELINE_HOURS * HOUR) / groups;
  return Array.from({ length: groups }, (_, group) => {
    const count = Math.round(((group + 1) * width) / groups) - Math.round((group * width) / groups) - 1;
    const timeAt = (i: number) => now + (group + i / count) * length;
    return [
      group === 0 ? WHITE : BLACK,
      ...Array.from({ length: count }, (_, i) => colourOf(timeAt(i), timeAt(i + 1))),
    ];
  }).flat();
}

/** What lies ahead of the nth lit pixel, for a panel `width` wide. */
export function aheadOf(forecast: Forecast, n: number, now: number, look: Look, width: number): Ahead {
  if (!covers(forecast, now))
    return { now, spells: [], showersNearby: false, dryUntil: null, timeline: timelineOf(width, now, () => BLACK) };
  const hazards = hazardsByKind(forecast, n, now, look).flatMap((ofKind) => ofKind ?? []);
  const steps = fallsAhead(forecast, n, now);

  /** The worst that falls in a span, so that a short shower is never lost between two pixels. */
  function colourOf(from: number, until: number): Colour {
    const isDuring = (span: Pick<Span, 'from' | 'until'>) => span.from < until && span.until > from;
    const during = steps.filter(isDuring);
    const wet = during.filter(({ kind }) => kind);
    if (wet.some(({ kind }) => kind === 'freezing-rain')) return TIMELINE_COLOURS.ice;
    if (hazards.some((hazard) => hazard.kind === 'thunder' && isDuring(hazard))) return TIMELINE_COLOURS.thunder;
    if (wet.some(({ kind }) => kind !== 'rain')) return TIMELINE_COLOURS.snow;
    if (wet.some(({ value }) => value >= MODERATE_RAIN)) return TIMELINE_COLOURS.heavy;
    if (wet.length > 0) return TIMELINE_COLOURS.light;
    return during.some(({ value }) => Number.isNaN(value)) || until > steps.at(-1)!.until
      ? BLACK
      : TIMELINE_COLOURS.dry;
  }

  const { spells, dryUntil, showersNearby } = precipitationAhead(forecast, n, now);
  return {
    now,
    spells,
    dryUntil,
    showersNearby,
    warning: hazards[0]?.kind,
    timeline: timelineOf(width, now, colourOf),
  };
}

/** Draws along the bottom row, and shades the row above so that the line does not merge with the map. */
export function drawTimeline({ width, height, pixels }: Canvas, { timeline }: Ahead): void {
  const start = (height - 1) * width;
  pixels.set(timeline, start);
  for (let pixel = Math.max(start - width, 0); pixel < start; pixel++) pixels[pixel] = mix(pixels[pixel]!, BLACK, 0.8);
}
