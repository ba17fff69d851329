// The present, the days, official alerts and the air at home, as Home Assistant's entities.
import { rounded } from '../../base/numbers.ts';
import { SEVERITIES, type Severity } from '../../weather/model/alerts.ts';
import { CONDITIONS } from '../../weather/model/condition.ts';
import { toUnit, UNITS, type Unit, type Units } from '../../weather/model/units.ts';
import type { OutlookReport } from '../outlook-report.ts';

/** Home Assistant's word for a value that is not known. */
export const UNKNOWN = 'None';

/** Home Assistant records no attributes past 16 kB. */
const MOST_ALERTS = 5;
const LONGEST_DESCRIPTION = 800;

/** `unknown` is Home Assistant's own state for a sensor with no value. */
const alertState = (severity: Severity) => (severity === 'unknown' ? 'ungraded' : severity);

export function homeEntities(topic: string, units: Units): Record<string, object> {
  const sensor = (name: string) => ({ platform: 'sensor', state_topic: `${topic}/${name}` });
  const detailed = (name: string) => ({ ...sensor(name), json_attributes_topic: `${topic}/${name}/details` });
  const conditions = { device_class: 'enum', options: CONDITIONS };
  return {
    condition: { ...sensor('home/condition'), ...conditions, name: 'Condition', icon: 'mdi:weather-partly-cloudy' },
    feels_like: {
      ...sensor('home/feels-like'),
      name: 'Feels like',
      device_class: 'temperature',
      state_class: 'measurement',
      unit_of_measurement: UNITS.temperature[units.temperature].symbol,
    },
    days: { ...detailed('days'), ...conditions, name: 'Forecast', icon: 'mdi:calendar-week' },
    alert: {
      ...detailed('alert'),
      name: 'Official alert',
      icon: 'mdi:alert',
      device_class: 'enum',
      options: [...SEVERITIES.map(alertState), 'none-listed'],
    },
    air: { ...detailed('home/air'), name: 'Air quality', device_class: 'aqi', state_class: 'measurement' },
  };
}

/** The payload of each of their topics. Details come before the state, which is what an automation waits for. */
export function homeStates(
  { now, days, homeSource, alerts, air }: OutlookReport,
  units: Units,
): Record<string, string> {
  const shown = (stored: number | null, unit: Unit, decimals = 1) =>
    stored === null ? null : rounded(toUnit(stored, unit), decimals);
  const degrees = (stored: number | null) => shown(stored, UNITS.temperature[units.temperature]);
  // These are the keys of a daily forecast in Home Assistant, so a template can pass the list on as it is.
  const forecast = days?.map(({ date, condition, high, low, precipitation }) => ({
    datetime: date,
    condition,
    temperature: degrees(high),
    templow: degrees(low),
    precipitation: shown(precipitation, UNITS.precipitation[units.precipitation], 2),
  }));
  const listed = alerts?.slice(0, MOST_ALERTS).map((alert) => ({
    ...alert,
    description: alert.description?.slice(0, LONGEST_DESCRIPTION) ?? null,
    instruction: alert.instruction?.slice(0, LONGEST_DESCRIPTION) ?? null,
  }));
  return {
    'home/condition': now?.condition ?? UNKNOWN,
    'home/feels-like': String(degrees(now?.feelsLike ?? null) ?? UNKNOWN),
    'days/details': JSON.stringify({ forecast: forecast ?? null, attribution: homeSource?.credit ?? null }),
    days: days?.[0]?.condition ?? UNKNOWN,
    'alert/details': JSON.stringify({ alerts: listed ?? null }),
    alert: alerts ? (alerts[0] ? alertState(alerts[0].severity) : 'none-listed') : UNKNOWN,
    'home/air/details': JSON.stringify({ index: air?.index ?? null, band: air?.band ?? null, text: air?.text ?? null }),
    'home/air': String(air?.value ?? UNKNOWN),
  };
}
