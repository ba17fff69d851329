import { AIR_SCALES } from '../weather/model/air.ts';
import type { Forecast } from '../weather/model/forecast.ts';
import { type Field, QUANTITIES, type Quantity } from '../weather/model/quantities.ts';
import { PERCENT, UNITS, type Unit, type Units } from '../weather/model/units.ts';
import type { Colour } from './colour/colour.ts';
import type { SchemePart } from './colour/ramp.ts';

export type Range = [min: number, max: number];

export interface Palette {
  /** A part of a d3 scheme, or evenly spaced colours. */
  main: SchemePart | Colour[];
  /** For the frozen kind of the same quantity: temperatures below 0 °C, and snow. */
  frozen?: SchemePart;
}

/** All that makes one layer differ from another. Values are in stored units. */
export interface Layer {
  title: string;
  /** Rows of dots, as in a font; `o` takes the `accent`. */
  icon: string;
  /** The same in five rows of five. */
  smallIcon: string;
  accent: Colour;
  /** Its icon on the page: an SVG path of strokes on a 24 by 24 square. */
  pageIcon: string;
  field: Field & Quantity;
  unit(units: Units): Unit;
  range: Range | 'auto';
  /** The range of the built-in colours, where each stands for one strength whatever the day brings. */
  paletteRange?: Range;
  /** Whether the highest value on the map says more than the average. */
  peakMatters?: boolean;
  /** An automatic range is never narrower, so that noise does not become a rainbow. */
  leastSpan: number;
  /** A number of flat bands for the built-in colours. Default: smooth. */
  steps?: number;
  /** What the quantity can be at all. */
  limits?: Range;
  /** For a quantity that spans orders of magnitude: less than this counts as none, and the scale is logarithmic. */
  trace?: number;
  /** The value below which the `frozen` colours apply. */
  freezing?: number;
  /** The part of `field` that takes the `frozen` colours. */
  frozenField?: Field;
  /** The part of the `main` colours that an automatic range may use, so that they keep their meaning. */
  reach?(range: Range): Range;
  palette: Palette;
  /** Changes steadily in lightness, and never relies on red against green. */
  colourBlind: Palette;
}

/** Blue and green up to a strong breeze. Amber, two thirds of the way along, is where a gale begins. */
const WIND = [0x1428a0, 0x0860b0, 0x009c90, 0x58b838, 0xffa800, 0xff2010, 0xff28c0];
const COLOUR_BLIND_WIND = [0x1018a0, 0x1040c0, 0x3068c8, 0x808ca0, 0xe0a428, 0xffcc18, 0xfff460];
const SKY: SchemePart = { scheme: 'Blues', from: 0.92, to: 0.04, peaks: [170, 185, 195], vivid: 0.3 };

const TABLE = {
  temperature: {
    title: 'Temperature',
    icon: '..#.. .#.#. .#o#. .#o#. #ooo# #ooo# .###.',
    smallIcon: '..#.. ..#.. ..o.. .ooo. .ooo.',
    accent: 0xff2010,
    pageIcon: 'M10 14.2V5a2 2 0 0 1 4 0v9.2a4 4 0 1 1-4 0zM12 10v7.5',
    field: 'temperature',
    unit: (units) => UNITS.temperature[units.temperature],
    range: 'auto',
    leastSpan: 6,
    freezing: 0,
    // A cold day stops at yellow, and a hot one starts at green.
    reach: ([min, max]) => [Math.min((min - 8) / 50, 0.35), Math.max(0.33 + max / 45, 0.45)],
    palette: {
      main: { scheme: 'Turbo', from: 0.32, to: 0.92, peaks: [150, 205, 240, 255, 235], vivid: 0.85 },
      frozen: { scheme: 'BuPu', from: 0.8, to: 0.2, peaks: [190, 255, 255], vivid: 0.65 },
    },
    colourBlind: {
      main: { scheme: 'Inferno', from: 0.45, to: 0.95 },
      frozen: { scheme: 'Blues', from: 0.95, to: 0.45, peaks: [150, 255], vivid: 0.5 },
    },
  },
  precipitation: {
    title: 'Precipitation',
    icon: '..o.. ..o.. .ooo. ooooo o#ooo oo#oo .ooo.',
    smallIcon: '..o.. .ooo. ooooo o#ooo .ooo.',
    accent: 0x1878ff,
    pageIcon: 'M12 3.5c3.6 4.2 6 7.4 6 10.8a6 6 0 0 1-12 0c0-3.4 2.4-6.6 6-10.8z',
    field: 'precipitation',
    unit: (units) => UNITS.precipitation[units.precipitation],
    range: [0, 20],
    leastSpan: 2,
    limits: [0, Number.POSITIVE_INFINITY],
    peakMatters: true,
    trace: 0.05,
    frozenField: 'snow',
    palette: {
      main: { scheme: 'Turbo', from: 0.11, to: 0.88, peaks: [170, 235, 235, 255, 255], vivid: 0.85 },
      frozen: { scheme: 'PuRd', from: 0.42, to: 0, peaks: [165, 220, 205], vivid: 0.2 },
    },
    colourBlind: {
      main: { scheme: 'Blues', from: 1, to: 0.35, peaks: [140, 255, 255], vivid: 0.5 },
      frozen: { scheme: 'YlOrBr', from: 0.6, to: 0.2, peaks: [150, 255] },
    },
  },
  wind: {
    title: 'Wind',
    icon: '....#.. .....#. #####.. ....... oooooo. ......o .....o.',
    smallIcon: '...#. ....# ####. ..... oooo.',
    accent: 0x40c8e0,
    pageIcon: 'M3 9h9.5a2.75 2.75 0 1 0-2.6-3.7M3 13h15a3 3 0 1 0-2.8-4M3 17h8.5a2.25 2.25 0 1 1-2.1 3',
    field: 'windSpeed',
    paletteRange: [0, 24],
    peakMatters: true,
    unit: (units) => UNITS.wind[units.wind],
    range: 'auto',
    leastSpan: 5,
    limits: [0, Number.POSITIVE_INFINITY],
    palette: { main: WIND },
    colourBlind: { main: COLOUR_BLIND_WIND },
  },
  gusts: {
    title: 'Gusts',
    icon: '#oo.... #oo##.. #oo##oo #oo##.. #oo.... #...... #......',
    smallIcon: '#oo.. #oo#o #oo.. #.... #....',
    accent: 0xff6010,
    pageIcon: 'M5 21V3M5 5l15 2.5v3L5 13M10 5.8v6.4M15 6.7v4.6',
    field: 'windGust',
    // Amber falls on 20 m/s, where the warning begins by default.
    paletteRange: [0, 30],
    peakMatters: true,
    unit: (units) => UNITS.wind[units.wind],
    range: 'auto',
    leastSpan: 5,
    limits: [0, Number.POSITIVE_INFINITY],
    palette: { main: WIND },
    colourBlind: { main: COLOUR_BLIND_WIND },
  },
  clouds: {
    title: 'Clouds',
    icon: '....oo. ...oooo .###ooo #####o. ####### ####### .#####.',
    smallIcon: '..... .##.. ####. ##### .####',
    accent: 0xffb010,
    pageIcon: 'M7 18.5a4.25 4.25 0 0 1-.4-8.48 5.75 5.75 0 0 1 11.2 1.03 3.75 3.75 0 0 1-.55 7.45z',
    field: 'cloudCover',
    unit: () => PERCENT,
    range: [0, 100],
    leastSpan: 30,
    limits: [0, 100],
    palette: { main: SKY },
    colourBlind: { main: SKY },
  },
  humidity: {
    title: 'Humidity',
    icon: 'oo....# oo...#. ....#.. ...#... ..#.... .#...oo #....oo',
    smallIcon: '.o... ooo.. .o.o. ..ooo ...o.',
    accent: 0x10c0b0,
    pageIcon:
      'M3 7q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0M3 12q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0M3 17q2.25-2.5 4.5 0t4.5 0 4.5 0 4.5 0',
    field: 'humidity',
    unit: () => PERCENT,
    range: 'auto',
    leastSpan: 30,
    limits: [0, 100],
    palette: { main: { scheme: 'Viridis', from: 1, to: 0.22, peaks: [235, 190, 170, 190], vivid: 0.7 } },
    colourBlind: { main: { scheme: 'Cividis', from: 1, to: 0.05, peaks: [240, 150, 130], vivid: 0.4 } },
  },
  pressure: {
    title: 'Pressure',
    icon: '..###.. .#...#. #...o.# #..o..# #.....# .#...#. ..###..',
    smallIcon: '.###. #..o# #.o.# #...# .###.',
    accent: 0xff8010,
    pageIcon: 'M5.6 19a9 9 0 1 1 12.8 0M12 13l4-4.5M11 13a1 1 0 1 0 2 0 1 1 0 0 0-2 0',
    field: 'pressure',
    unit: (units) => UNITS.pressure[units.pressure],
    range: 'auto',
    leastSpan: 8,
    // The edges of the bands are isobars.
    steps: 12,
    palette: { main: { scheme: 'PuOr', from: 0.04, to: 1, peaks: [200, 220, 150, 250, 235], vivid: 0.75 } },
    colourBlind: { main: { scheme: 'Viridis', from: 0.1, to: 1, peaks: [130, 160, 240], vivid: 0.4 } },
  },
  uv: {
    title: 'UV index',
    icon: '...#... .#...#. ..ooo.. #.ooo.# ..ooo.. .#...#. ...#...',
    smallIcon: 'o.o.o .ooo. ooooo .ooo. o.o.o',
    accent: 0xffb010,
    pageIcon:
      'M8 12a4 4 0 1 0 8 0 4 4 0 0 0-8 0M12 3v2M12 19v2M3 12h2M19 12h2M5.6 5.6 7 7M17 17l1.4 1.4M5.6 18.4 7 17M17 7l1.4-1.4',
    field: 'uvIndex',
    unit: () => ({ symbol: '', factor: 1 }),
    // Fixed, so that green is always low and red always very high, as on public UV warnings.
    range: [0, 11],
    peakMatters: true,
    leastSpan: 3,
    limits: [0, Number.POSITIVE_INFINITY],
    palette: { main: { scheme: 'Turbo', from: 0.42, to: 0.98, peaks: [110, 220, 255, 255, 235], vivid: 0.85 } },
    colourBlind: { main: { scheme: 'Inferno', from: 0.25, to: 0.95 } },
  },
  air: {
    title: 'Air quality',
    icon: '...oooo .oooooo ooooo#o oooo#oo ooo#oo. .o#oo.. ##.....',
    smallIcon: '..ooo .oooo oo#oo o#oo. #....',
    accent: 0x909090,
    pageIcon: 'M4 20 14 10M7 17C3 10 9 4 20 4c0 11-6 17-13 13z',
    field: 'airQuality',
    unit: () => ({ symbol: 'AQI', factor: 1 }),
    // The built-in colours are the bands of colour/bands.ts, so this range is only for colours of the user's own.
    range: 'auto',
    peakMatters: true,
    leastSpan: 50,
    limits: [0, Number.POSITIVE_INFINITY],
    palette: { main: [] },
    colourBlind: { main: { scheme: 'Inferno', from: 0.25, to: 0.95 } },
  },
} satisfies Record<string, Layer>;

export type LayerName = keyof typeof TABLE;
export const LAYERS: Record<LayerName, Layer> = TABLE;
export const LAYER_NAMES = Object.keys(TABLE) as LayerName[];

/** Air quality is asked for apart, so that its lack is never held against a provider or a grid. */
export function demandOfLayers(layers: readonly LayerName[]): { shown: Quantity[]; showsAir: boolean } {
  const all = QUANTITIES.filter((quantity) => layers.some((layer) => LAYERS[layer].field === quantity));
  return { shown: all.filter((quantity) => quantity !== 'airQuality'), showsAir: all.includes('airQuality') };
}

/** What follows a layer's numbers on a page or in a caption, where there is room to name an index in full. */
export function symbolOf(layer: LayerName, units: Units, forecast: Forecast | null): string {
  const index = layer === 'air' && forecast?.airIndex;
  return index ? AIR_SCALES[index].title : LAYERS[layer].unit(units).symbol;
}
