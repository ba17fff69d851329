import { byId, shape } from '../dom.ts';
import type { TimeWords } from '../words.ts';
import { labelledStops } from './hours.ts';

const WIDTH = 320;
const TOP = 20;
const BOTTOM = 68;
const BASELINE = 78;
const LABELS = 93;
/** Keeps a centred label inside the chart. */
const LABEL_MARGIN = 14;

export interface Series {
  stops: number[];
  /** One for each stop; NaN where unknown. */
  values: number[];
  /** The least span of the value axis, so that a calm day draws a calm line. */
  leastSpan: number;
  /** Amounts are bars that stand on zero; all else is a line. */
  isAmount: boolean;
  colourOf(value: number): string;
  numberOf(value: number): string;
  words: TimeWords;
}

interface Point {
  x: number;
  y: number;
  value: number;
}

function bars(points: Point[], { stops, colourOf }: Series): Element[] {
  const width = (0.7 * WIDTH) / stops.length;
  return points.map(({ x, y, value }) => {
    const height = Math.max(BASELINE - y, 2);
    return shape('rect', { x: x - width / 2, y: BASELINE - height, width, height, rx: 1.5, fill: colourOf(value) });
  });
}

function curve(points: Point[], { stops, colourOf }: Series): Element[] {
  // Unknown hours break the line.
  const runs: Point[][] = [];
  for (const [i, point] of points.entries()) {
    if (i === 0 || point.x - points[i - 1]!.x > (1.5 * WIDTH) / (stops.length - 1)) runs.push([]);
    runs.at(-1)!.push(point);
  }
  const through = (run: Point[]) => `M${run.map(({ x, y }) => `${x} ${y}`).join('L')}`;
  const line = runs.map(through).join('');
  const area = runs.map((run) => `${through(run)}V${BASELINE}H${run[0]!.x}Z`).join('');
  const colours = points.map(({ x, value }) => shape('stop', { offset: x / WIDTH, 'stop-color': colourOf(value) }));
  return [
    shape('linearGradient', { id: 'chart-colours', gradientUnits: 'userSpaceOnUse', x1: 0, x2: WIDTH }, ...colours),
    shape('path', { class: 'area', d: area }),
    shape('path', { class: 'curve', d: line }),
  ];
}

/** Draws the hours of one place, and gives the function that marks a position among them. */
export function drawChart(series: Series): (position: number, value: number) => void {
  const { stops, values, leastSpan, isAmount, numberOf, words } = series;
  const chart = byId<SVGElement>('chart');
  const known = values.filter(Number.isFinite);
  const isEmpty = known.length < 2;
  chart.toggleAttribute('hidden', isEmpty);
  if (isEmpty) return () => {};

  const min = Math.min(...known);
  const max = Math.max(...known);
  const span = Math.max(isAmount ? max : max - min, leastSpan);
  const floor = isAmount ? BASELINE : BOTTOM;
  const low = isAmount ? 0 : (min + max - span) / 2;
  const xOf = (position: number) => (WIDTH * position) / (stops.length - 1);
  const yOf = (value: number) => floor - ((floor - TOP) * (value - low)) / span;
  const points = values.map((value, i) => ({ x: xOf(i), y: yOf(value), value })).filter(({ y }) => Number.isFinite(y));
  const extremes = isAmount || numberOf(min) === numberOf(max) ? [max] : [min, max];
  const labels = extremes.map((value) => {
    const x = Math.min(Math.max(xOf(values.indexOf(value)), LABEL_MARGIN), WIDTH - LABEL_MARGIN);
    return shape('text', { class: 'extreme', x, y: yOf(value) - 8 }, numberOf(value));
  });
  const hours = labelledStops(stops, 5, words).map(({ at, label }) =>
    shape('text', { x: at * WIDTH, y: LABELS }, label),
  );
  const rule = shape('line', { y2: BASELINE });
  const dot = shape('circle', { r: 3.5 });
  chart.replaceChildren(...(isAmount ? bars : curve)(points, series), rule, dot, ...labels, ...hours);
  chart.ariaLabel = `Chart of the hours on the slider: lowest ${numberOf(min)}, highest ${numberOf(max)}`;

  return (position, value) => {
    const x = String(xOf(position));
    const y = String(Number.isFinite(value) ? yOf(value) : BASELINE);
    for (const [name, at] of Object.entries({ x1: x, x2: x, y1: y })) rule.setAttribute(name, at);
    for (const [name, at] of Object.entries({ cx: x, cy: y })) dot.setAttribute(name, at);
  };
}
