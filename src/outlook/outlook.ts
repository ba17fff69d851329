// What a forecast means at one place. The panel, the pages, the API and MQTT all say it from here.
import { HOUR } from '../base/clock.ts';
import { homePixel } from '../region/home-pixel.ts';
import { litPixels, type Position, type Region } from '../region/region.ts';
import { covers, type Forecast, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { precipitationAhead, type Spell } from './precipitation.ts';
import { stepsAhead } from './steps.ts';
import type { Thresholds } from './warnings.ts';
import { type Hazard, hazardsByKind, WARNING_KINDS, type WarningKind } from './warnings.ts';
import { outlookWords, type WordsLook } from './words.ts';

export interface Warning extends Hazard {
  text: string;
}

/** The next 24 hours at one place. Values are in the units of quantities.ts. */
export interface Outlook {
  /** All of it in a few sentences, marked when the weather is simulated. */
  text: string;
  /** The part about rain and snow alone. */
  headline: string;
  /** The spell under way, or else the next one. */
  precipitation: Spell | null;
  /** How long it is known to stay dry. Null when it is wet now, or unknown. */
  dryUntil: number | null;
  /** Null unless most of the day ahead is known. */
  temperature: { high: number; low: number; text: string } | null;
  /** The most pressing kind first. A kind that comes twice has two. */
  warnings: Warning[];
  /** The warnings that are on, and that this forecast can tell. */
  checked: WarningKind[];
}

export interface OutlookPlace extends Position {
  /** Its number among the lit pixels. */
  n: number;
  isHome: boolean;
}

/** Over less time, the extremes would not be those of a day. */
const SHORTEST_DAY = 18 * HOUR;

const NO_WEATHER = 'There is no weather yet.';

/** Home, or else the lit pixel nearest to the middle of the map. */
export function outlookPlace(region: Region, home?: Position): OutlookPlace {
  const atHome = home && homePixel(region, home);
  if (atHome) return { lat: home.lat, lon: home.lon, n: atHome.n, isHome: true };
  const { width, height } = region;
  const pixels = litPixels(region);
  const offCentre = (pixel: number) =>
    Math.hypot((pixel % width) - (width - 1) / 2, Math.floor(pixel / width) - (height - 1) / 2);
  const n = pixels.reduce((best, pixel, i) => (offCentre(pixel) < offCentre(pixels[best]!) ? i : best), 0);
  return { lat: region.lat[pixels[n]!]!, lon: region.lon[pixels[n]!]!, n, isHome: false };
}

function extremesAhead(forecast: Forecast, n: number, now: number): { high: number; low: number } | null {
  const steps = stepsAhead(withoutFineRain(forecast), now, (time) => readValue(forecast, 'temperature', time, n));
  const known = steps.filter(({ value }) => !Number.isNaN(value));
  const values = known.map(({ value }) => value);
  const length = known.reduce((sum, { from, until }) => sum + until - Math.max(from, now), 0);
  return length < SHORTEST_DAY ? null : { high: Math.max(...values), low: Math.min(...values) };
}

/** The outlook for the nth lit pixel. */
export function outlookAt(
  forecast: Forecast | null,
  n: number,
  now: number,
  look: WordsLook & { thresholds?: Partial<Thresholds> },
): Outlook {
  if (!forecast || !covers(forecast, now)) {
    const nothing = { precipitation: null, dryUntil: null, temperature: null, warnings: [], checked: [] };
    return { text: NO_WEATHER, headline: NO_WEATHER, ...nothing };
  }
  const words = outlookWords(look, now);
  const ahead = precipitationAhead(forecast, n, now);
  const headline = words.precipitation(ahead);
  const extremes = extremesAhead(forecast, n, now);
  const temperature = extremes && { ...extremes, text: words.temperatures(extremes.high, extremes.low) };
  const hazards = hazardsByKind(forecast, n, now, look.thresholds);
  const raised = WARNING_KINDS.filter((_, i) => hazards[i]?.length);
  const sentences = [
    forecast.source.simulated && 'DEMO, not real weather:',
    headline,
    temperature?.text,
    raised.length > 0 && words.warningList(raised),
  ];
  return {
    text: sentences.filter(Boolean).join(' '),
    headline,
    precipitation: ahead.spell,
    dryUntil: ahead.dryUntil,
    temperature,
    warnings: hazards.flatMap((list = []) => list.map((hazard) => ({ ...hazard, text: words.warning(hazard) }))),
    checked: WARNING_KINDS.filter((_, i) => hazards[i]),
  };
}
