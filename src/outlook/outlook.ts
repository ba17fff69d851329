// What a forecast means at one place. The panel, the pages, the API and MQTT all say it from here.
import { HOUR } from '../base/clock.ts';
import { homePixel, middleOf } from '../region/home-pixel.ts';
import type { Position, Region } from '../region/region.ts';
import { covers, type Forecast, readValue, withoutFineRain } from '../weather/model/forecast.ts';
import { outlookSentences, type WordsLook } from './sentences.ts';
import { nextRainOrSnow, precipitationAhead, type RainOrSnow, type Spell } from './spells.ts';
import { stepsAhead } from './steps.ts';
import { MOST_TOLD, storyOf } from './story.ts';
import { type Hazard, hazardsByKind, WARNING_KINDS, type WarningKind, type WarningsLook } from './warnings.ts';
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

/** Whether the spells say what a warning would, or something that matters more. */
const IS_TOLD_BY: Partial<Record<WarningKind, (spell: Spell) => boolean>> = {
  ice: ({ kind }) => kind === 'freezing-rain',
  snow: ({ kind }) => kind === 'snow' || kind === 'sleet',
  heavyRain: ({ strength }) => strength === 'heavy',
  frost: () => true,
};

/** The warning to say before what falls. */
function leadingWarning([gravest]: Warning[], spells: Spell[]): Warning | undefined {
  return gravest && !spells.some((spell) => IS_TOLD_BY[gravest.kind]?.(spell)) ? gravest : undefined;
}

/** The outlook for the nth lit pixel. */
export function outlookAt(forecast: Forecast | null, n: number, now: number, look: WordsLook & WarningsLook): Outlook {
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
  const raised = WARNING_KINDS.filter((_, i) => hazards[i]?.length);
  const lead = leadingWarning(warnings, spells)?.text;

  const joined = (...sentences: (string | false | undefined)[]) => sentences.filter(Boolean).join(' ');
  // "Showers nearby" says all that is known of an ordinary shower in the radar's time.
  const isUnsure = ({ kind, strength, until }: Spell) =>
    showersNearby && kind === 'rain' && strength === 'moderate' && until < forecast.fineRain!.steps.at(-1)!.time;
  const sure = spells.filter((spell) => !isUnsure(spell));
  const falls = (most: number) => say.precipitation(ahead, { ...storyOf(sure, most), ...(lead && { isGrave: true }) });
  const whole = (...middle: (string | undefined)[]) =>
    joined(forecast.source.simulated && simulated, ...middle, raised.length > 0 && say.warningList(raised));
  const headline = joined(lead, falls(MOST_TOLD));
  // On a crowded day, what matters least gives way first.
  const texts = [
    whole(headline, temperature?.text),
    whole(headline),
    whole(lead, falls(2)),
    whole(lead, falls(1)),
    whole(lead ?? warnings[0]?.text),
  ];
  return {
    text: texts.find(({ length }) => length <= LONGEST_TEXT) ?? whole(),
    headline,
    spells,
    precipitation: nextRainOrSnow(spells),
    showersNearby,
    dryUntil,
    temperature,
    warnings,
    checked: WARNING_KINDS.filter((_, i) => hazards[i]),
  };
}
