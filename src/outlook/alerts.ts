import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import type { Position } from '../region/region.ts';
import { type Alert, type Alerts, hasEnded, SEVERITIES } from '../weather/model/alerts.ts';

const isSamePlace = (a: Position | undefined, b: Position) => a?.lat === b.lat && a.lon === b.lon;

function reaches({ areas, covers }: Alert, place: Position): boolean {
  const isInside = (lon: number) =>
    areas.some((coordinates) => booleanPointInPolygon([lon, place.lat], { type: 'Polygon', coordinates }));
  return isSamePlace(covers, place) || [place.lon, place.lon - 360, place.lon + 360].some(isInside);
}

const gravestFirst = (a: Alert, b: Alert) =>
  SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || a.from - b.from || b.issuedAt - a.issuedAt;

const wordsOf = ({ event, headline, description, severity, from, until, sender }: Alert) =>
  JSON.stringify([event, headline, description, severity, from, until, sender]);

/**
 * The alerts at a place that have not ended, those that begin later too: the gravest first, and then the soonest.
 * It is null when they are off or not known. Even an empty list never means that there is no danger.
 */
export function alertsAt(alerts: Alerts | undefined, place: Position, now: number): Alert[] | null {
  if (!alerts) return null;
  const here = alerts.list.filter((alert) => !hasEnded(alert, now) && reaches(alert, place)).sort(gravestFirst);
  if (here.length === 0) return alerts.isComplete || isSamePlace(alerts.completeAt, place) ? [] : null;
  // Issuers send the same words for areas that overlap.
  const words = here.map(wordsOf);
  return here.filter((_, i) => words.indexOf(words[i]!) === i);
}
