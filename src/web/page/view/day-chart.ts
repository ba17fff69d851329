// The next 24 hours at one place: temperature as a line, rain as bars, and a band over the hours with a warning.
// It reads the steps that the outlook reads, so the picture cannot contradict the sentence.
import { HOUR } from '../../../base/clock.ts';
import type { Outlook } from '../../../outlook/outlook.ts';
import { type FallStep, fallsAhead } from '../../../outlook/spells.ts';
import { HOURS_AHEAD, horizonAfter, runsOf, type Step, stepsAhead } from '../../../outlook/steps.ts';
import { capitalised, formatsOf } from '../../../outlook/words/formats.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import type { Words } from '../../../outlook/words/words.ts';
import { type Forecast, readValue, withoutFineRain } from '../../../weather/model/forecast.ts';
import { formatNumber, UNITS, type Unit } from '../../../weather/model/units.ts';
import { byId, shape } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { withMinusSign } from '../words.ts';
import { axisLabels } from './hours.ts';

/** In CSS pixels from the top. */
const WARMEST = 19;
const COLDEST = 44;
const BASELINE = 90;
const LABELS = 105;
const HEIGHT = 109;
const TALLEST_BAR = 30;
/** In mm/h. Bars grow with the square root of the rate, so that drizzle shows beside a downpour. */
const FULL_BAR = 8;
/** In °C, so that an even day draws an even line. */
const LEAST_SPAN = 6;
/** In CSS pixels: for each label of the axis, and for the word "Now" before them. */
const LABEL_WIDTH = 62;
const NOW_WIDTH = 46;

interface Axis {
  width: number;
  now: number;
  end: number;
  say: Words;
  xOf(time: number): number;
}

function label(className: string, x: number, y: number, text: string, { width }: Axis): Element {
  const margin = text.length * 3.2;
  return shape('text', { class: className, x: Math.min(Math.max(x, margin), width - margin), y }, text);
}

function band(className: string, from: number, until: number, { xOf }: Axis): Element {
  return shape('rect', { class: className, x: xOf(from), width: xOf(until) - xOf(from), y: 0, height: BASELINE });
}

function temperatureLine(forecast: Forecast, n: number, unit: Unit, axis: Axis): Element[] {
  const read = (time: number) => readValue(forecast, 'temperature', time, n);
  const steps = stepsAhead(withoutFineRain(forecast), axis.now, read);
  const runs = runsOf(steps, Number.isFinite, 0);
  const known = runs.flat();
  if (known.length === 0) return [];
  const high = known.reduce((best, step) => (step.value > best.value ? step : best));
  const low = known.reduce((best, step) => (step.value < best.value ? step : best));
  const span = Math.max(high.value - low.value, LEAST_SPAN);
  const yOf = (value: number) =>
    (WARMEST + COLDEST) / 2 - ((COLDEST - WARMEST) * (value - (high.value + low.value) / 2)) / span;
  const path = runs.map((run) => {
    const { until } = run.at(-1)!;
    const points = [...run, { from: until, value: read(until) }].filter(({ value }) => Number.isFinite(value));
    return `M${points.map(({ from, value }) => `${axis.xOf(from)} ${yOf(value)}`).join('L')}`;
  });
  const textOf = ({ value }: Step) => `${withMinusSign(formatNumber(value, unit))}°`;
  const extremes = textOf(high) === textOf(low) ? [high] : [high, low];
  return [
    shape('path', { class: 'temperature', d: path.join('') }),
    ...extremes.map((step) => label('degrees', axis.xOf(step.from), yOf(step.value) - 7, textOf(step), axis)),
  ];
}

/** Hours without a value are shaded and named, since an empty chart would read as dry. */
function unknownHours(steps: Step[], axis: Axis): Element[] {
  const rest = { from: steps.at(-1)!.until, until: axis.end, value: Number.NaN };
  return runsOf(rest.from < rest.until ? [...steps, rest] : steps, Number.isNaN, 0).flatMap((run) => {
    const { from } = run[0]!;
    const { until } = run.at(-1)!;
    const width = axis.xOf(until) - axis.xOf(from);
    const name = label(
      '',
      axis.xOf(from) + width / 2,
      BASELINE - 7,
      width > 90 ? axis.say.card.rainUnknown : '?',
      axis,
    );
    return [band('unknown', from, until, axis), name];
  });
}

const BAR_CLASSES = { rain: 'rainfall', snow: 'snowfall', sleet: 'snowfall', 'freezing-rain': 'icefall' };
const classOf = ({ kind = 'rain' }: FallStep) => BAR_CLASSES[kind];

function rainBars(forecast: Forecast, n: number, unit: Unit, axis: Axis): Element[] {
  const { now, xOf, say } = axis;
  const steps = fallsAhead(forecast, n, now);
  const unknown = unknownHours(steps, axis);
  const wet = steps.filter(({ kind }) => kind);
  if (wet.length === 0)
    return unknown.length > 0 ? unknown : [label('', axis.width / 2, BASELINE - 7, say.card.noRain, axis)];

  const peak = wet.reduce((best, step) => (step.value > best.value ? step : best));
  const heightOf = ({ value }: Step) => TALLEST_BAR * Math.sqrt(value / Math.max(peak.value, FULL_BAR));
  const bars = wet.map((step) => {
    const room = xOf(step.until) - xOf(step.from);
    const width = room > 5 ? room - 1.5 : room;
    const height = heightOf(step);
    return shape('rect', {
      class: classOf(step),
      x: xOf(step.from),
      y: BASELINE - height,
      width,
      height,
      rx: 1.5,
    });
  });
  const text = `${say.falls[peak.kind!].moderate} ${formatsOf(say.locale).withUnit(peak.value, unit)}`;
  const x = (xOf(peak.from) + xOf(peak.until)) / 2;
  return [...unknown, ...bars, label(classOf(peak), x, BASELINE - heightOf(peak) - 4, text, axis)];
}

function timeAxis({ words }: ShownMap, axis: Axis): Element[] {
  const { now, end, width, xOf } = axis;
  const times = words.hoursBetween(now, end);
  const every = width / LABEL_WIDTH >= HOURS_AHEAD / 3 ? 3 : 6;
  const hasRoom = (time: number) => xOf(time) >= NOW_WIDTH && xOf(time) <= width - 16;
  const labelled = times.filter((time) => words.clock(time) % (every * HOUR) === 0 && hasRoom(time));
  // Right beside "Now" there is no room to name today.
  const isTight = xOf(labelled[0] ?? end) < LABEL_WIDTH;
  const texts = isTight ? axisLabels([now, ...labelled], words).slice(1) : axisLabels(labelled, words);
  const midnights = times.filter((time) => words.clock(time) === 0);
  return [
    ...midnights.map((time) => shape('line', { class: 'midnight', x1: xOf(time), x2: xOf(time), y1: 0, y2: BASELINE })),
    shape('line', { x1: 0, x2: width, y1: BASELINE, y2: BASELINE }),
    label('hour', 0, LABELS, capitalised(axis.say.card.now), axis),
    ...labelled.map((time, i) => label('hour', xOf(time), LABELS, texts[i]!, axis)),
  ];
}

/** Draws the chart as wide as its element, and gives the function that marks a time on it. */
export function drawDayChart(
  map: ShownMap,
  forecast: Forecast,
  { n, now, outlook }: { n: number; now: number; outlook: Outlook },
): (time: number) => void {
  const chart = byId<SVGElement>('day-chart');
  const { units } = map.look;
  const width = byId('day').clientWidth;
  const end = horizonAfter(now);
  const say = wordsIn(map.look.language);
  const axis = { width, now, end, say, xOf: (time: number) => (width * Math.max(time - now, 0)) / (end - now) };
  const marker = shape('line', { class: 'marker', y1: 0, y2: BASELINE });
  chart.setAttribute('viewBox', `0 0 ${width} ${HEIGHT}`);
  chart.ariaLabel = say.card.chart(HOURS_AHEAD);
  chart.replaceChildren(
    shape('g', { class: 'warned' }, ...outlook.warnings.map(({ from, until }) => band('', from, until, axis))),
    ...timeAxis(map, axis),
    marker,
    ...rainBars(forecast, n, UNITS.precipitation[units.precipitation], axis),
    ...temperatureLine(forecast, n, UNITS.temperature[units.temperature], axis),
  );
  return (time) => {
    marker.toggleAttribute('hidden', time <= now || time > end);
    for (const name of ['x1', 'x2']) marker.setAttribute(name, String(axis.xOf(time)));
  };
}
