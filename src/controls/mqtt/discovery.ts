// The entities of the map itself: how Home Assistant hears of them, and their states.
import { MINUTE } from '../../base/clock.ts';
import type { Units } from '../../weather/model/units.ts';
import type { WeatherState } from '../../weather/model/weather.ts';
import { layerChoices, type Status } from '../controller.ts';
import { UNKNOWN } from './home-sensors.ts';
import { outlookEntities } from './outlook-sensors.ts';
import type { MqttSettings } from './settings.ts';

const WEATHER_STATES: WeatherState[] = ['waiting', 'fresh', 'stale', 'demo'];

/** Home Assistant knows the device by this for ever, so it follows nothing but the topic. */
export function deviceId(topic: string): string {
  return topic.replaceAll('/', '_');
}

function entities(topic: string, status: Status, regions: string[]) {
  const layers = layerChoices(status);
  const { views } = status;
  const settable = (name: string) => ({ state_topic: `${topic}/${name}`, command_topic: `${topic}/${name}/set` });
  const sensor = (name: string) => ({
    platform: 'sensor',
    state_topic: `${topic}/${name}`,
    entity_category: 'diagnostic',
  });
  return {
    light: {
      platform: 'light',
      // Without a name of its own, it takes the device's.
      name: null,
      icon: 'mdi:dots-grid',
      ...settable('power'),
      brightness_state_topic: `${topic}/brightness`,
      brightness_command_topic: `${topic}/brightness/set`,
      brightness_scale: 100,
    },
    layer: { platform: 'select', name: 'Layer', icon: 'mdi:layers', ...settable('layer'), options: layers },
    view: { platform: 'select', name: 'View', icon: 'mdi:clock-fast', ...settable('view'), options: views },
    region: { platform: 'select', name: 'Region', icon: 'mdi:map', ...settable('region'), options: regions },
    picture: { platform: 'image', name: 'Picture', image_topic: `${topic}/picture`, content_type: 'image/png' },
    refresh: {
      platform: 'button',
      name: 'Refresh',
      icon: 'mdi:refresh',
      command_topic: `${topic}/action/set`,
      payload_press: 'refresh',
    },
    weather: { ...sensor('weather'), name: 'Data state', device_class: 'enum', options: WEATHER_STATES },
    age: { ...sensor('age'), name: 'Data age', device_class: 'duration', unit_of_measurement: 'min' },
    calls: { ...sensor('calls'), name: 'Calls today', icon: 'mdi:counter', state_class: 'total_increasing' },
    quota: { ...sensor('quota'), name: 'Quota used', icon: 'mdi:gauge', unit_of_measurement: '%' },
  };
}

interface Announced {
  status: Status;
  units: Units;
  /** The names of the saved regions. */
  regions: string[];
  version: string;
}

/** The one message that makes the map a device in Home Assistant. */
export function discoveryPayload(
  { topic, name }: MqttSettings,
  { status, units, regions, version }: Announced,
): string {
  const id = deviceId(topic);
  const { width, height } = status.region;
  const components = Object.entries({
    ...entities(topic, status, [...new Set([...regions, status.region.name])]),
    ...outlookEntities(topic, units),
  }).map(([key, entity]) => [key, { ...entity, unique_id: `${id}_${key}` }]);
  return JSON.stringify({
    device: { identifiers: [id], name, manufacturer: 'weathergrid', model: `${width}x${height}`, sw_version: version },
    origin: { name: 'weathergrid', sw_version: version },
    availability_topic: `${topic}/availability`,
    components: Object.fromEntries(components),
  });
}

/** The payload of each state topic, by its last level. */
export function statesOf({ power, brightness, layer, auto, view, region, weather, quota }: Status, now: number) {
  const age = weather.updatedAt && Math.max(Math.floor((now - Date.parse(weather.updatedAt)) / MINUTE), 0);
  return {
    power: power ? 'ON' : 'OFF',
    brightness: String(Math.round(brightness)),
    layer: auto ? 'auto' : layer,
    view,
    region: region.name,
    weather: weather.state,
    age: String(age ?? UNKNOWN),
    calls: String(quota.totalToday),
    quota: quota.limitPerDay ? ((100 * quota.usedToday) / quota.limitPerDay).toFixed(1) : UNKNOWN,
  };
}
