import { calendarDays, isoTime } from '../base/local-time.ts';
import { rounded } from '../base/numbers.ts';
import { airAt, airBandWords } from '../outlook/air.ts';
import { alertsAt } from '../outlook/alerts.ts';
import { daysAt, presentAt } from '../outlook/days.ts';
import { outlookAt, outlookPlace } from '../outlook/outlook.ts';
import { outlookSentences } from '../outlook/sentences.ts';
import type { Span } from '../outlook/steps.ts';
import { wordsIn } from '../outlook/words/list.ts';
import type { Words } from '../outlook/words/words.ts';
import type { Region } from '../region/region.ts';
import type { Look } from '../render/look.ts';
import type { Alert } from '../weather/model/alerts.ts';
import type { Weather } from '../weather/model/weather.ts';

export type OutlookReport = ReturnType<typeof outlookReport>;

const isoSpan = ({ from, until, isEndKnown }: Span) => ({ from: isoTime(from), until: isoTime(until), isEndKnown });

function alertReport(alert: Alert, simulated: boolean, words: Words) {
  const { event, headline, description, instruction, severity, from, until, sender, issuedAt, credit } = alert;
  const times = { from: isoTime(from), until: until === null ? null : isoTime(until), issuedAt: isoTime(issuedAt) };
  const text = words.officialAlert(event, sender);
  const source = { ...credit, simulated };
  return { event, headline, description, instruction, severity, ...times, sender, source, text };
}

/** The outlook at home as programs get it: the body of `GET /api/outlook`. */
export function outlookReport(
  region: Region,
  look: Look,
  weather: Pick<Weather, 'state' | 'forecast' | 'home' | 'alerts'>,
  now: number,
) {
  const { lat, lon, isHome, n } = outlookPlace(region, look.home);
  const outlook = outlookAt(weather.forecast, n, now, look);
  const { text, spells, precipitation, showersNearby, dryUntil, temperature, warnings, checked } = outlook;
  const words = wordsIn(look.language);
  const say = outlookSentences(look, now);
  const present = presentAt(weather, n, now);
  const days = daysAt(weather, n, now, look.timeZone);
  const today = calendarDays(now, 1, look.timeZone)[0]!.date;
  const alerts = alertsAt(weather.alerts, { lat, lon }, now);
  const air = airAt(weather.forecast, n, now);
  return {
    place: { lat: rounded(lat, 4), lon: rounded(lon, 4), isHome },
    state: weather.state,
    text,
    spells: spells.map((spell) => ({
      kind: spell.kind,
      ...isoSpan(spell),
      amount: rounded(spell.amount, 2),
      snowDepth: rounded(spell.snowDepth, 1),
    })),
    precipitation: precipitation && { kind: precipitation.kind, ...isoSpan(precipitation) },
    showersNearby,
    dryUntil: dryUntil === null ? null : isoTime(dryUntil),
    temperature: temperature && { high: rounded(temperature.high, 1), low: rounded(temperature.low, 1) },
    warnings: warnings.map((warning) => ({ kind: warning.kind, ...isoSpan(warning), text: warning.text })),
    checked,
    now: present && { ...present, text: say.now(present) },
    days: days?.map((day) => ({ ...day, text: say.day(day, day.date === today) })) ?? null,
    homeSource: (days && weather.home?.source) ?? null,
    alerts: alerts?.map((alert) => alertReport(alert, weather.alerts!.simulated, words)) ?? null,
    air: air && { ...air, text: `${air.title} ${air.value} (${airBandWords(words, air.index, air.band)}).` },
    notice: words.notOfficial,
    source: weather.forecast?.source ?? null,
  };
}
