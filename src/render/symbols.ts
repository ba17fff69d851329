// Symbols on the map: arrows for the wind, bolts for thunder, and the dot of home.

import { clamp, lerp, modulo } from '../base/numbers.ts';
import { DEFAULT_THRESHOLDS } from '../outlook/warnings.ts';
import type { Region } from '../region/region.ts';
import { type Forecast, readField, readValue } from '../weather/model/forecast.ts';
import { BLACK, luma, mix, WHITE } from './colour/colour.ts';
import type { Moment } from './motion/moment.ts';
import { CALM, compassAt } from './motion/particles.ts';
import { bitmap, type Canvas, isRoomy, type Point } from './overlay/figure.ts';
import { type Lettering, letteringOf } from './overlay/lettering.ts';
import { BOLT, BOLT_YELLOW, SMALL_BOLT } from './overlay/notice.ts';
import { landCounter, overlaps, type Rectangle } from './overlay/space.ts';

export type SymbolPainter = (canvas: Canvas, forecast: Forecast, moment: Moment) => void;

/** A square of five pixels a side, and the number of the lit pixel in its middle. */
type SymbolSpot = Rectangle & { n: number };

const SIDE = 5;
/** Bolts stand this far apart, so that they do not hide the storm. */
const BOLT_GAP = 9;
const RIGHT = '..#.. ...#. ##### ...#. ..#..';
const DOWN_RIGHT = '#.... .#... ..#.# ...## ..###';

function dotsOf(rows: string, quarterTurns: number): Point[] {
  let dots: Point[] = [];
  bitmap(rows, WHITE).draw((x, y) => dots.push({ x, y }), 0, 0);
  for (let turn = 0; turn < quarterTurns; turn++) dots = dots.map(({ x, y }) => ({ x: SIDE - 1 - y, y: x }));
  return dots;
}

/** Clockwise from the one that points right. */
const ARROWS = [0, 1, 2, 3].flatMap((turns) => [dotsOf(RIGHT, turns), dotsOf(DOWN_RIGHT, turns)]);

/** Divides the panel into cells, and lists the lit pixels of each by their number, from its middle outwards. */
function cellsOf({ width, height }: Region, pixels: Uint32Array): number[][] {
  const spacing = clamp(Math.sqrt(width * height) / 5.5, 10, 16);
  const columns = Math.max(Math.round(width / spacing), 1);
  const rows = Math.max(Math.round(height / spacing), 1);
  const cells = Array.from({ length: columns * rows }, (): number[] => []);
  const offCentre = new Float32Array(pixels.length);
  pixels.forEach((pixel, n) => {
    const across = (((pixel % width) + 0.5) * columns) / width;
    const down = ((Math.floor(pixel / width) + 0.5) * rows) / height;
    offCentre[n] = ((across % 1) - 0.5) ** 2 + ((down % 1) - 0.5) ** 2;
    cells[Math.floor(down) * columns + Math.floor(across)]!.push(n);
  });
  return cells.map((cell) => cell.sort((a, b) => offCentre[a]! - offCentre[b]!));
}

/** Makes the function that picks at most one spot in each cell, clear of the others and of what is `taken`. */
function spotPicker(region: Region, pixels: Uint32Array, taken: Rectangle[], gap: number) {
  const { width, height } = region;
  let cells: number[][] | undefined;
  return (isWanted: (n: number) => boolean, suits: (spot: SymbolSpot) => boolean = () => true): SymbolSpot[] => {
    cells ??= cellsOf(region, pixels);
    const spots: SymbolSpot[] = [];
    for (const cell of cells) {
      for (const n of cell) {
        if (!isWanted(n)) continue;
        const x = (pixels[n]! % width) - (SIDE >> 1);
        const y = Math.floor(pixels[n]! / width) - (SIDE >> 1);
        const spot = { x, y, width: SIDE, height: SIDE, n };
        if (x < 0 || y < 0 || x + SIDE > width || y + SIDE > height || !suits(spot)) continue;
        if (taken.some((box) => overlaps(spot, box, 1)) || spots.some((box) => overlaps(spot, box, gap))) continue;
        spots.push(spot);
        break;
      }
    }
    return spots;
  };
}

/** Arrows that point where the wind blows to. There is none in a calm, or where the direction is unknown. */
export function createArrows(region: Region, pixels: Uint32Array, taken: Rectangle[]): SymbolPainter {
  function place() {
    const landIn = landCounter(region);
    const pick = spotPicker(region, pixels, taken, 2);
    const over = (leastLand: number) => pick(Number.isFinite, (spot) => landIn(spot, 0) >= leastLand);
    // On a narrow map, an arrow that juts into the sea is better than none.
    const inland = over(SIDE * SIDE - 3);
    const chosen = inland.length > 0 ? inland : over(SIDE * 2);
    return chosen.map((spot) => ({ ...spot, ...compassAt(region, pixels[spot.n]!) }));
  }

  let spots: ReturnType<typeof place> | undefined;
  let latest: { forecast: Forecast; time: number; arrows: (Point[] | undefined)[] } | undefined;
  return (canvas, forecast, { from, to, share }) => {
    spots ??= place();
    const time = share < 0.5 ? from : to;
    if (latest?.forecast !== forecast || latest.time !== time) {
      const arrows = spots.map(({ n, east, north }) => {
        const eastward = readValue(forecast, 'windEast', time, n);
        const northward = readValue(forecast, 'windNorth', time, n);
        if (!(readValue(forecast, 'windSpeed', time, n) >= CALM && Math.hypot(eastward, northward) > 0))
          return undefined;
        const angle = Math.atan2(eastward * east.y + northward * north.y, eastward * east.x + northward * north.x);
        return ARROWS[modulo(Math.round(angle / (Math.PI / 4)), ARROWS.length)];
      });
      latest = { forecast, time, arrows };
    }
    for (let i = 0; i < spots.length; i++) {
      const dots = latest.arrows[i];
      if (!dots) continue;
      const { x, y, n } = spots[i]!;
      const ink = luma(canvas.pixels[pixels[n]!]!) > 150 ? BLACK : WHITE;
      for (let dot = 0; dot < dots.length; dot++) {
        const pixel = (y + dots[dot]!.y) * canvas.width + x + dots[dot]!.x;
        canvas.pixels[pixel] = mix(canvas.pixels[pixel]!, ink, 0.82);
      }
    }
  };
}

/** Steady bolts where the model has thunder. */
export function createLightning(region: Region, pixels: Uint32Array, taken: Rectangle[]): SymbolPainter {
  const pick = spotPicker(region, pixels, taken, BOLT_GAP);
  const bolt = bitmap(isRoomy(region) ? BOLT : SMALL_BOLT, BOLT_YELLOW);
  const boltAt = ({ x, y }: SymbolSpot) =>
    letteringOf(region, bolt, { x, y: y + ((SIDE - bolt.height) >> 1) }, 'outline');
  let thunder: Float32Array | undefined;
  let latest: { forecast: Forecast; time: number; bolts: Lettering[] } | undefined;
  return (canvas, forecast, { from, to, share }) => {
    const time = lerp(from, to, Math.round(share));
    if (latest?.forecast !== forecast || latest.time !== time) {
      thunder = readField(forecast, 'thunder', time, thunder);
      const spots = pick((n) => thunder![n]! >= DEFAULT_THRESHOLDS.thunder);
      latest = { forecast, time, bolts: spots.map(boltAt) };
    }
    for (const each of latest.bolts) each.draw(canvas);
  };
}

/** A white dot in a dark ring, which shows on any colour. */
export function drawHomeMarker({ width, height, pixels }: Canvas, home: Point): void {
  const radius = Math.min(width, height) >= 96 ? 1.5 : 0;
  const ring = radius + (isRoomy({ width, height }) ? 1.45 : 1);
  const reach = Math.floor(ring);
  for (let y = Math.max(home.y - reach, 0); y <= Math.min(home.y + reach, height - 1); y++) {
    for (let x = Math.max(home.x - reach, 0); x <= Math.min(home.x + reach, width - 1); x++) {
      const distance = Math.hypot(x - home.x, y - home.y);
      const pixel = y * width + x;
      if (distance <= ring) pixels[pixel] = distance <= radius ? WHITE : mix(pixels[pixel]!, BLACK, 0.7);
    }
  }
}
