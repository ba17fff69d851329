import { isoTime } from '../base/local-time.ts';
import { rounded } from '../base/numbers.ts';
import { alertsAt } from '../outlook/alerts.ts';
import { outlookAt, outlookPlace } from '../outlook/outlook.ts';
import type { Span } from '../outlook/steps.ts';
import { wordsIn } from '../outlook/words/list.ts';
import type { Region } from '../region/region.ts';
import type { Look } from '../render/look.ts';
import type { Alert } from '../weather/model/alerts.ts';
import type { Weather } from '../weather/model/weather.ts';

export type OutlookReport = ReturnType<typeof outlookReport>;

const isoSpan = ({ from, until, isEndKnown }: Span) => ({ from: isoTime(from), until: isoTime(until), isEndKnown });

function alertReport(alert: Alert, simulated: boolean) {
  const { event, headline, description, instruction, severity, from, until, sender, issuedAt, credit } = alert;
  const times = { from: isoTime(from), until: until === null ? null : isoTime(until), issuedAt: isoTime(issuedAt) };
  return { event, headline, description, instruction, severity, ...times, sender, source: { ...credit, simulated } };
}

/** The outlook at home as programs get it: the body of `GET /api/outlook`. */
export function outlookReport(
  region: Region,
  look: Look,
  weather: Pick<Weather, 'state' | 'forecast' | 'alerts'>,
  now: number,
) {
  const { lat, lon, isHome, n } = outlookPlace(region, look.home);
  const outlook = outlookAt(weather.forecast, n, now, look);
  const { text, spells, precipitation, dryUntil, temperature, warnings, checked } = outlook;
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
    dryUntil: dryUntil === null ? null : isoTime(dryUntil),
    temperature: temperature && { high: rounded(temperature.high, 1), low: rounded(temperature.low, 1) },
    warnings: warnings.map((warning) => ({ kind: warning.kind, ...isoSpan(warning), text: warning.text })),
    checked,
    alerts:
      alertsAt(weather.alerts, { lat, lon }, now)?.map((alert) => alertReport(alert, weather.alerts!.simulated)) ??
      null,
    notice: wordsIn(look.language).notOfficial,
    source: weather.forecast?.source ?? null,
  };
}
