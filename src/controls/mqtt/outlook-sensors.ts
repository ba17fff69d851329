import { rounded } from '../../base/numbers.ts';
import { outlookPlace } from '../../outlook/outlook.ts';
import { WARNING_KINDS, type WarningKind } from '../../outlook/warnings.ts';
import { en } from '../../outlook/words/en.ts';
import { capitalised } from '../../outlook/words/formats.ts';
import { LAYERS, type LayerName } from '../../render/layers.ts';
import { readValue } from '../../weather/model/forecast.ts';
import { toUnit, UNITS, type Unit, type Units } from '../../weather/model/units.ts';
import type { MapController } from '../controller.ts';
import { type OutlookReport, outlookReport } from '../outlook-report.ts';
import { homeEntities, homeStates, UNKNOWN } from './home-sensors.ts';

/** The layers whose value at home is a sensor, each with its device class in Home Assistant, if there is one. */
const HOME_SENSORS = {
  temperature: 'temperature',
  precipitation: 'precipitation_intensity',
  wind: 'wind_speed',
  gusts: 'wind_speed',
  clouds: undefined,
  humidity: 'humidity',
  pressure: 'atmospheric_pressure',
} satisfies Partial<Record<LayerName, string | undefined>>;

const HOME_LAYERS = Object.keys(HOME_SENSORS) as (keyof typeof HOME_SENSORS)[];

/** Home Assistant refuses a unit that it does not know for a device class. */
const symbolOf = (unit: Unit) => (unit === UNITS.wind.beaufort ? 'Beaufort' : unit.symbol);

const warningTopic = (kind: WarningKind) => `warning/${kind}`;

/** The entities for the weather at home, by the key that identifies each for ever. */
export function outlookEntities(topic: string, units: Units): Record<string, object> {
  const sensor = (name: string) => ({ platform: 'sensor', state_topic: `${topic}/${name}` });
  const values = HOME_LAYERS.map((layer) => [
    `home_${layer}`,
    {
      ...sensor(`home/${layer}`),
      name: LAYERS[layer].title,
      device_class: HOME_SENSORS[layer],
      state_class: 'measurement',
      unit_of_measurement: symbolOf(LAYERS[layer].unit(units)),
    },
  ]);
  const warnings = WARNING_KINDS.map((kind) => [
    `warning_${kind}`,
    {
      platform: 'binary_sensor',
      name: `${capitalised(en.warningNames[kind])} warning`,
      device_class: 'safety',
      state_topic: `${topic}/${warningTopic(kind)}`,
      json_attributes_topic: `${topic}/${warningTopic(kind)}/details`,
    },
  ]);
  return {
    outlook: { ...sensor('outlook'), name: 'Outlook', icon: 'mdi:text-short' },
    next_rain: { ...sensor('next-rain'), name: 'Next rain', device_class: 'timestamp', icon: 'mdi:weather-rainy' },
    ...Object.fromEntries([...values, ...warnings]),
    ...homeEntities(topic, units),
  };
}

function warningStates({ warnings, checked, notice }: OutlookReport): [string, string][] {
  return WARNING_KINDS.flatMap((kind) => {
    const { from = null, until = null, text = null } = warnings.find((warning) => warning.kind === kind) ?? {};
    const state = text ? 'ON' : 'OFF';
    return [
      [`${warningTopic(kind)}/details`, JSON.stringify({ from, until, text, notice })],
      [warningTopic(kind), checked.includes(kind) ? state : UNKNOWN],
    ];
  });
}

/** The payload of each of their topics. Simulated weather gives no values, since an automation would act on them. */
export function outlookStates(
  { region, look, scene }: ReturnType<MapController['map']>,
  now: number,
): Record<string, string> {
  const { weather } = scene;
  const forecast = weather.state === 'demo' ? null : weather.forecast;
  const alerts = weather.alerts?.simulated ? undefined : weather.alerts;
  const report = outlookReport(region, look, { ...weather, forecast, alerts }, now);
  const { n } = outlookPlace(region, look.home);
  const values = HOME_LAYERS.map((layer) => {
    const stored = forecast ? readValue(forecast, LAYERS[layer].field, now, n) : Number.NaN;
    const unit = LAYERS[layer].unit(look.units);
    const shown = rounded(toUnit(stored, unit), unit.steps ? 0 : Math.max(unit.decimals?.(0) ?? 0, 1));
    return [`home/${layer}`, Number.isNaN(shown) ? UNKNOWN : String(shown)];
  });
  return {
    outlook: weather.state === 'demo' ? outlookReport(region, look, weather, now).text : report.text,
    'next-rain': report.precipitation?.from ?? UNKNOWN,
    ...Object.fromEntries([...values, ...warningStates(report)]),
    ...homeStates(report, look.units),
  };
}
