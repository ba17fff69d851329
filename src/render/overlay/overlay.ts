import { clamp } from '../../base/numbers.ts';
import { wordsIn } from '../../outlook/words/list.ts';
import { homePixel } from '../../region/home-pixel.ts';
import { countLit, type Region } from '../../region/region.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import { UNITS } from '../../weather/model/units.ts';
import { type Colour, mix } from '../colour/colour.ts';
import type { LayerView } from '../layer-view.ts';
import { LAYERS } from '../layers.ts';
import { type Look, shows } from '../look.ts';
import { type Moment, minuteOf } from '../motion/moment.ts';
import type { Scene } from '../scene.ts';
import { drawHomeMarker } from '../symbols.ts';
import { type Ahead, aheadOf, drawTimeline } from './ahead.ts';
import { type Canvas, type Figure, isRoomy, isSmall, prerendered, type Size, stamp } from './figure.ts';
import { layoutOf, TEXT_SHARE } from './layout.ts';
import { type Legend, legendForms } from './legend.ts';
import { type Lettering, letteringOf } from './lettering.ts';
import { noticeOf, noticeSizes, noticeWordsArea, saysOnlyDry } from './notice.ts';
import { readoutOf, readoutShapes } from './readout.ts';
import { overlaps, type Rectangle, type Spot, settle, sparesLastRow } from './space.ts';
import { type TimeForm, timeLabels, WIDEST_TIME } from './time-label.ts';
import { demoForms, faultMark, INK } from './words.ts';

/** The text and marks around the map. */
export interface Overlay {
  draw(canvas: Canvas, view: LayerView, scene: Scene, moment: Moment): void;
  /** Whether a legend is wanted, and the panel has no room to keep it on show. */
  hidesLegend(view: LayerView): boolean;
  /** Where text can stand, and home. */
  taken: Rectangle[];
}

const TRACK: Colour = 0x282828;
/** The part of the progress line that was seen, not predicted. The page's slider has the same green. */
const SEEN_TRACK: Colour = 0x0c3820;
const SEEN_INK: Colour = 0x28e080;

const USUAL_LEGEND: Legend = {
  low: { text: '00', colour: 0 },
  high: { text: '88°', colour: 0 },
  unit: UNITS.wind['km/h'],
  colourAt: () => 0,
};

/** A clock has a black box if that takes no more than this part of the room for text. */
const CLOCK_SHARE = 0.4;
/** A loop shows a few hundred different values at most. */
const MOST_REMEMBERED = 400;

const wider = (a: Size, b: Size) => (b.width > a.width ? b : a);

/** A legend stays the same through a whole loop, so it is built once and not for each frame. */
function remembering(form: (legend: Legend) => Figure): (legend: Legend) => Figure {
  const figures = new WeakMap<Legend, Figure>();
  return (legend) => figures.get(legend) ?? figures.set(legend, prerendered(form(legend))).get(legend)!;
}

function drawProgress({ width, height, pixels }: Canvas, { progress, seen = 0 }: NonNullable<Moment['loop']>): void {
  const seenWidth = Math.round(seen * width);
  for (let x = 0; x < width; x++) {
    const filled = clamp(progress * width - x) * 0.75;
    pixels[(height - 1) * width + x] = x < seenWidth ? mix(SEEN_TRACK, SEEN_INK, filled) : mix(TRACK, INK, filled);
  }
  // A gap tells the two parts apart without colour.
  if (seenWidth > 0 && seenWidth < width) pixels[(height - 1) * width + seenWidth] = 0;
}

const isAllDry = (view: LayerView, moment: Moment) =>
  view.name === 'precipitation' && view.legend(moment).high.text === '0';

const isSimulated = ({ state, forecast }: Scene['weather']) => state === 'demo' || forecast?.source.simulated;

export function createOverlay(region: Region, look: Look, monochrome: boolean): Overlay {
  const say = wordsIn(look.language).panel;
  const home = look.home && homePixel(region, look.home);
  const homeBox = home && { x: home.x, y: home.y, width: 1, height: 1 };
  const hasTimeline = home && shows(look, 'timeline') && (look.timeline || sparesLastRow(region));
  const legends = legendForms(region, { needsBar: true });
  const shownLegends = legends.map(remembering);
  const times = timeLabels(look, region);
  const demo = demoForms(region);
  const hourSize = (form: (typeof times.hour)[number], i: number) =>
    wider(wider(form(WIDEST_TIME), times.minute[i]!(WIDEST_TIME)), form(null));
  const { spots, placeLegend } = layoutOf(region, {
    wanted: {
      readout: look.legend || home ? readoutShapes(region) : undefined,
      clock: look.clock ? times.clock.map((form) => form(WIDEST_TIME)) : undefined,
      notice: home && shows(look, 'warningIcon') ? noticeSizes(region, say) : undefined,
      legend: look.legend && !isSmall(region) ? legends.map((form) => form(USUAL_LEGEND)) : undefined,
      hour: times.hour.map(hourSize),
      demo,
      loopDemo: demo,
      fault: [faultMark(true, region)],
    },
    corner: typeof look.legend === 'string' ? look.legend : undefined,
    home: homeBox,
    noticeWordsArea: noticeWordsArea(region, say),
  });
  const textPixels = Math.floor(TEXT_SHARE * countLit(region));
  const clockGround = (spots.clock?.hidden ?? 0) <= CLOCK_SHARE * textPixels ? 'box' : 'shade';
  // Room is kept for words whether or not there are any, so that the readout stays the same when they come.
  const wordsPixels = Math.min(spots.notice?.hidden ?? 0, noticeWordsArea(region, say));
  const legendSpots = new WeakMap<LayerView, Spot | undefined>();
  const readouts = new Map<string, Lettering | undefined>();
  let hourLabel: { draw: TimeForm; time: number | null; figure: Figure } | undefined;
  let latest: { forecast: Forecast; ahead: Ahead; notices: Map<number, Lettering[]> } | undefined;

  function legendSpot(view: LayerView): Spot | undefined {
    if (!legendSpots.has(view)) legendSpots.set(view, placeLegend(legends.map((form) => form(view.widest))));
    return legendSpots.get(view);
  }

  function readout(view: LayerView, allowed: number): Lettering | undefined {
    if (!spots.readout) return undefined;
    const layer = LAYERS[view.name];
    const { text: value, isDry } = view.label(home?.n);
    // With no home, a legend has the numbers already.
    const text = !home && legendSpot(view) ? say.layers[view.name].at(-1)! : value;
    const key = `${view.name} ${text} ${isDry} ${allowed}`;
    if (readouts.size > MOST_REMEMBERED) readouts.clear();
    if (!readouts.has(key)) {
      const reading = { layer, text, isDry, isPeak: !home && Boolean(layer.peakMatters), unit: view.widest.unit, say };
      readouts.set(key, readoutOf(region, spots.readout, reading, allowed));
    }
    return readouts.get(key);
  }

  function clockAt(time: number): Lettering | undefined {
    if (!spots.clock) return undefined;
    const figure = times.clock[spots.clock.form]!(times.sinceMidnight(time));
    return letteringOf(region, figure, settle(figure, spots.clock, region), clockGround);
  }

  /** The label stays the same for several frames, and is built only when it changes. */
  function updateHour({ hour, isFine }: NonNullable<Moment['loop']>, form: number): Figure {
    const draw = (isFine ? times.minute : times.hour)[form]!;
    const time = hour === null ? null : isFine ? times.toTheMinute(hour) : times.toTheQuarter(hour);
    if (hourLabel?.draw !== draw || hourLabel.time !== time)
      hourLabel = { draw, time, figure: prerendered(draw(time)) };
    return hourLabel.figure;
  }

  /** What lies ahead of the nth lit pixel is worked out once a minute. */
  function updateAhead(forecast: Forecast, n: number, time: number): NonNullable<typeof latest> {
    const now = minuteOf(forecast, time);
    if (latest?.forecast !== forecast || latest.ahead.now !== now) {
      latest = { forecast, ahead: aheadOf(forecast, n, now, look, region.width), notices: new Map() };
    }
    return latest;
  }

  function noticeFor({ ahead, notices }: NonNullable<typeof latest>, allowed: number): Lettering[] {
    if (!spots.notice) return [];
    if (!notices.has(allowed))
      notices.set(allowed, noticeOf(region, spots.notice, ahead, allowed, { say, monochrome }));
    return notices.get(allowed)!;
  }

  /** Where a panel is too small for both, the clock gives way, since half of one would look like a value. */
  const isOnClock = (spot: Spot | undefined) => Boolean(spot && spots.clock && overlaps(spot, spots.clock, 0));

  const stampIn = (canvas: Canvas, spot: Spot, figure: Figure) => stamp(canvas, figure, settle(figure, spot, canvas));

  function drawState(canvas: Canvas, weather: Scene['weather'], { loop }: Moment): void {
    const { state, problem } = weather;
    if (isSimulated(weather)) {
      const spot = loop ? spots.loopDemo : spots.demo;
      if (spot) stampIn(canvas, spot, demo[spot.form]!);
    } else if (spots.fault && (state === 'stale' || (problem && look.legend))) {
      stampIn(canvas, spots.fault, faultMark(state === 'stale', region));
    }
  }

  return {
    taken: [spots.readout, spots.clock, spots.notice, spots.legend]
      .flatMap((spot): Rectangle[] => (spot ? [spot] : []))
      .concat(homeBox ?? []),
    hidesLegend: (view) => look.legend !== false && !legendSpot(view),
    draw(canvas, view, scene, moment) {
      const { loop } = moment;
      const legend = legendSpot(view);
      const clock = loop ? undefined : clockAt(scene.time);
      // On a tiny panel the clock alone can exceed the share for text. It is not counted there, so the number still shows.
      const clockPixels = isRoomy(region) ? (clock?.covered ?? 0) : 0;
      const allowed = textPixels - clockPixels - (look.legend === true ? (legend?.hidden ?? 0) : 0);
      const number = readout(view, allowed - wordsPixels);
      const coming = home && (hasTimeline || spots.notice) && updateAhead(scene.weather.forecast!, home.n, scene.time);
      const hasNotice = coming && !(view.name === 'precipitation' && saysOnlyDry(coming.ahead, region));
      const notice = hasNotice ? noticeFor(coming, loop ? textPixels : allowed - (number?.covered ?? 0)) : [];
      const isClockHidden =
        (notice.length > 0 && isOnClock(spots.notice)) || (isSimulated(scene.weather) && isOnClock(spots.demo));

      if (home) drawHomeMarker(canvas, home);
      if (loop && !sparesLastRow(canvas)) drawProgress(canvas, loop);
      if (legend && !isAllDry(view, moment)) stampIn(canvas, legend, shownLegends[legend.form]!(view.legend(moment)));
      if (!isClockHidden) clock?.draw(canvas);
      number?.draw(canvas);
      for (const part of notice) part.draw(canvas);
      if (loop && spots.hour) stampIn(canvas, spots.hour, updateHour(loop, spots.hour.form));
      drawState(canvas, scene.weather, moment);
      if (coming && hasTimeline && !loop) drawTimeline(canvas, coming.ahead);
      if (loop && sparesLastRow(canvas)) drawProgress(canvas, loop);
    },
  };
}
