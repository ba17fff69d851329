// What a forecast means at one place. The panel, the pages, the API and MQTT all say it from here.
import { HOUR } from '../base/clock.ts';
import { homePixel, middleOf } from '../region/home-pixel.ts';
import type { Position, Region } from '../region/region.ts';
import { covers, type Forecast, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { fogAhead } from './fog.ts';
import { type Findings, headlineOf, type Passage } from './headline.ts';
import { type OutlookSentences, outlookSentences, type WordsLook } from './sentences.ts';
import { mayBeIce, nextRainOrSnow, precipitationAhead, type RainOrSnow, type Spell } from './spells.ts';
import { stepsAhead } from './steps.ts';
import { MOST_TOLD } from './story.ts';
import { type Hazard, hazardsByKind, WARNING_KINDS, type WarningKind } from './warnings.ts';
import { wordsIn } from './words/list.ts';

export interface Warning extends Hazard {
  text: string;
}

/** The next 24 hours at one place. Values are in the units of quantities.ts. */
export interface Outlook {
  /** All of it in a few sentences, marked when the weather is simulated. */
  text: string;
  /** The part that matters most: a danger, if there is one, and what falls. */
  headline: string;
  /** In order of time. The first may be under way. */
  spells: Spell[];
  /** The spell under way, or else the next one, as rain or snow. */
  precipitation: RainOrSnow | null;
  /** It is dry here, and showers are near whose path is unsure. */
  showersNearby: boolean;
  /** How long it is known to stay dry. Null when it is wet now, or unknown. */
  dryUntil: number | null;
  /** Null unless most of the day ahead is known. */
  temperature: { high: number; low: number; text: string } | null;
  /** The gravest kind first. A kind that comes twice has two. */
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

/** The longest state that Home Assistant takes. */
const LONGEST_TEXT = 255;

/** Home, or else the lit pixel nearest to the middle of the map. */
export function outlookPlace(region: Region, home?: Position): OutlookPlace {
  const atHome = home && homePixel(region, home);
  if (atHome) return { lat: home.lat, lon: home.lon, n: atHome.n, isHome: true };
  return { ...middleOf(region), isHome: false };
}

function extremesAhead(forecast: Forecast, n: number, now: number): { high: number; low: number } | null {
  const steps = stepsAhead(withoutFineRain(forecast), now, (time) => readValue(forecast, 'temperature', time, n));
  const known = steps.filter(({ value }) => !Number.isNaN(value));
  const values = known.map(({ value }) => value);
  const length = known.reduce((sum, { from, until }) => sum + until - Math.max(from, now), 0);
  return length < SHORTEST_DAY ? null : { high: Math.max(...values), low: Math.min(...values) };
}

const joined = (...sentences: (string | false | undefined)[]) => sentences.filter(Boolean).join(' ');
const textOf = (passages: Passage[]) => joined(...passages.map(({ text }) => text));

/** Ways to say it all, from the fullest to the shortest. On a crowded day, what matters least gives way first. */
function* wordings(say: OutlookSentences, findings: Findings, temperatures: string | undefined) {
  const { hazards } = findings;
  const list = hazards.length > 0 && say.warningList(hazards);
  const withTheRest = (passages: Passage[]) => {
    const rest = hazards.filter(({ kind }) => !passages.some(({ tells }) => tells.includes(kind)));
    return joined(textOf(passages), list && say.otherWarnings(rest));
  };
  let passages = headlineOf(say, findings, MOST_TOLD);
  yield joined(textOf(passages), temperatures, list);
  for (let most = MOST_TOLD; most > 0; most--) {
    passages = headlineOf(say, findings, most);
    yield joined(textOf(passages), list);
    yield withTheRest(passages);
  }
  for (let count = passages.length - 1; count > 0; count--) yield withTheRest(passages.slice(0, count));
  yield joined(list);
}

/** The outlook for the nth lit pixel. */
export function outlookAt(forecast: Forecast | null, n: number, now: number, look: WordsLook): Outlook {
  const { noWeather, simulated } = wordsIn(look.language);
  if (!forecast || !covers(forecast, now)) {
    const nothing = { precipitation: null, dryUntil: null, temperature: null, warnings: [], checked: [] };
    return { text: noWeather, headline: noWeather, spells: [], showersNearby: false, ...nothing };
  }
  const say = outlookSentences(look, now);
  const ahead = precipitationAhead(forecast, n, now);
  const { spells, dryUntil, showersNearby } = ahead;
  const extremes = extremesAhead(forecast, n, now);
  const temperature = extremes && { ...extremes, text: say.temperatures(extremes.high, extremes.low) };
  const hazards = hazardsByKind(forecast, n, now, look);
  const warnings = hazards.flatMap((list = []) => list.map((hazard) => ({ ...hazard, text: say.warning(hazard) })));
  // "Showers nearby" says all that is known of an ordinary shower in the radar's time.
  const isUnsure = ({ kind, strength, until }: Spell) =>
    showersNearby && kind === 'rain' && !strength.startsWith('heavy') && until < forecast.fineRain!.steps.at(-1)!.time;
  const findings = {
    ahead: { ...ahead, spells: spells.filter((spell) => !isUnsure(spell)) },
    hazards: warnings,
    fog: fogAhead(forecast, n, now),
    mayBeIce: spells.some((spell) => mayBeIce(forecast, n, now, spell)),
  };
  let text = '';
  for (const wording of wordings(say, findings, temperature?.text)) {
    text = joined(forecast.source.simulated && simulated, wording);
    if (text.length <= LONGEST_TEXT) break;
  }
  return {
    text,
    headline: textOf(headlineOf(say, findings, MOST_TOLD).filter(({ isAside }) => !isAside)),
    spells,
    precipitation: nextRainOrSnow(spells),
    showersNearby,
    dryUntil,
    temperature,
    warnings,
    checked: WARNING_KINDS.filter((_, i) => hazards[i]),
  };
}
