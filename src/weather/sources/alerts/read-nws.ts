// Reads the replies of the National Weather Service. These are jobs for the worker thread.
import { messageOf } from '../../../base/errors.ts';
import { property, tryJson } from '../../../base/json.ts';
import type { Ring } from '../../../region/outline.ts';
import type { Alert, Polygon } from '../../model/alerts.ts';
import type { View } from './coverage.ts';
import { type Fields, idOf, isActual, isAnyOf, isCalledOff, isWeather, severityOf, timeOf, wordsOf } from './fields.ts';
import { checkedPolygon, fitted } from './shapes.ts';

export const NWS_NAME = 'National Weather Service';
const CREDIT = { credit: `Alerts by the ${NWS_NAME}`, link: 'https://www.weather.gov/' };
/** The whole country has about 400 on a busy day. */
const MOST_ALERTS = 2000;
const MOST_ZONES_OF_AN_ALERT = 500;

export interface NwsList {
  /** `zones`, such as "county/KSC201", make the shape of an alert that has none of its own. */
  entries: { alert: Alert; zones: string[] }[];
  /** Why an alert in the reply could not be read, if one could not. */
  flaw?: string;
}

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const jsonOf = (bytes: Uint8Array) => tryJson(new TextDecoder().decode(bytes));

function polygonsOf(geometry: unknown, depth = 0): Ring[][] {
  const type = property(geometry, 'type');
  if (type === 'GeometryCollection' && depth < 3)
    return listOf(property(geometry, 'geometries')).flatMap((part) => polygonsOf(part, depth + 1));
  const coordinates = property(geometry, 'coordinates');
  const polygons = type === 'Polygon' ? [coordinates] : type === 'MultiPolygon' ? listOf(coordinates) : [];
  return polygons.map(checkedPolygon).filter((polygon) => polygon !== undefined);
}

/** Only the end of each address is used, so that a reply cannot send us to another host. */
function zonesOf(fields: Fields): string[] {
  const zones = fields('affectedZones').map(
    (url) => /\/zones\/((?:forecast|county|fire)\/[A-Z]{3}\d{3})$/.exec(url)?.[1],
  );
  return [...new Set(zones.map((zone) => zone ?? ''))];
}

function readFeature(feature: unknown, view: View, flaws: string[]): NwsList['entries'] {
  const properties = property(feature, 'properties');
  const fields: Fields = (name) =>
    [property(properties, name)].flat().filter((value): value is string => typeof value === 'string' && value !== '');
  if (!isActual(fields('status'))) return [];
  if (fields('messageType').length === 0) throw new Error('it has no type');
  if (!isAnyOf(fields('messageType'), 'alert', 'update')) return [];
  if (isCalledOff(fields('urgency'), fields('response')) || !isWeather(fields('category'))) return [];
  const id = idOf(fields('id')[0]);
  const issuedAt = timeOf(fields, 'sent');
  if (!id || issuedAt === undefined) throw new Error('it has no identifier or no time of issue');
  const from = timeOf(fields, 'onset') ?? timeOf(fields, 'effective') ?? issuedAt;
  // `expires` only dates the message. Where it comes before the start, the end is open.
  const expires = timeOf(fields, 'expires') ?? -Infinity;
  const until = timeOf(fields, 'ends') ?? (expires > from ? expires : null);
  const polygons = polygonsOf(property(feature, 'geometry'));
  const named = polygons.length > 0 ? [] : zonesOf(fields);
  const zones = named.filter(Boolean).slice(0, MOST_ZONES_OF_AN_ALERT);
  if (polygons.length === 0 && (zones.length === 0 || zones.length < named.length)) flaws.push('its area is not known');
  const areas = fitted(polygons, view);
  if (areas.length + zones.length === 0) return [];
  const words = wordsOf(fields, { sender: NWS_NAME });
  return [
    { alert: { id, ...words, severity: severityOf(fields), from, until, issuedAt, credit: CREDIT, areas }, zones },
  ];
}

/** References are ignored: the list omits what is replaced, and a cancel can lift one county of seven. */
export function readNwsList(bytes: Uint8Array, view: View): NwsList {
  const features = property(jsonOf(bytes), 'features');
  if (!Array.isArray(features)) throw new Error('it is not a list of alerts');
  const flaws = features.length > MOST_ALERTS ? ['there are too many'] : [];
  const entries = features.slice(0, MOST_ALERTS).flatMap((feature) => {
    try {
      return readFeature(feature, view, flaws);
    } catch (error) {
      flaws.push(messageOf(error));
      return [];
    }
  });
  return { entries, flaw: flaws[0] };
}

/** Empty for a zone that touches no map. */
export function readNwsZone(bytes: Uint8Array, view: View): Polygon[] {
  const polygons = polygonsOf(property(jsonOf(bytes), 'geometry'));
  if (polygons.length === 0) throw new Error('it is not the shape of a zone');
  return fitted(polygons, view);
}
