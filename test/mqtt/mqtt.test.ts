import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { PNG } from 'pngjs';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../support/home.ts';
import { mosquitto, observe, startMap } from './support.ts';

const CONFIG = 'homeassistant/device/weathergrid/config';
const AVAILABILITY = 'weathergrid/availability';
const PICTURE = 'weathergrid/picture';

async function joined(context, settings = {}) {
  const broker = await mosquitto(context);
  const assistant = await observe(broker.url);
  const map = await startMap({ url: broker.url, ...settings });
  await assistant.hears(`${settings.topic ?? 'weathergrid'}/availability`, 'online');
  return { broker, assistant, ...map };
}

test('a latecomer finds one device, and a retained value behind every entity', async (context) => {
  const { broker } = await joined(context);
  const assistant = await observe(broker.url);
  await until(() => assistant.messages.length === 43);
  const { device, origin, components, availability_topic } = JSON.parse(assistant.last(CONFIG));
  expect([device, origin]).toMatchObject([
    { identifiers: ['weathergrid'], name: 'Weather map' },
    { name: 'weathergrid' },
  ]);
  expect(assistant.last(availability_topic)).toBe('online');
  const entities = Object.values(components).map((entity) => [
    entity.unique_id,
    entity.platform,
    assistant.last(entity.state_topic),
  ]);
  // Home Assistant ties users' automations to these ids, so they can never change.
  expect(entities).toEqual([
    ['weathergrid_light', 'light', 'ON'],
    ['weathergrid_layer', 'select', 'temperature'],
    ['weathergrid_view', 'select', 'now'],
    ['weathergrid_region', 'select', 'map'],
    ['weathergrid_picture', 'image', undefined],
    ['weathergrid_refresh', 'button', undefined],
    ['weathergrid_weather', 'sensor', 'fresh'],
    ['weathergrid_age', 'sensor', '15'],
    ['weathergrid_calls', 'sensor', '1234'],
    ['weathergrid_quota', 'sensor', '12.3'],
    [
      'weathergrid_outlook',
      'sensor',
      expect.stringMatching(/^Storm-force gusts up to 90 km\/h.* Rain from about 15:00, for an hour\. Around 7 °C/),
    ],
    ['weathergrid_next_rain', 'sensor', '2026-01-15T15:00:00.000Z'],
    ['weathergrid_home_temperature', 'sensor', '7.3'],
    ['weathergrid_home_precipitation', 'sensor', '0'],
    ['weathergrid_home_wind', 'sensor', 'None'],
    ['weathergrid_home_gusts', 'sensor', '36'],
    ['weathergrid_home_clouds', 'sensor', 'None'],
    ['weathergrid_home_humidity', 'sensor', 'None'],
    ['weathergrid_home_pressure', 'sensor', 'None'],
    ['weathergrid_warning_ice', 'binary_sensor', 'OFF'],
    ['weathergrid_warning_thunder', 'binary_sensor', 'None'],
    ['weathergrid_warning_gusts', 'binary_sensor', 'ON'],
    ['weathergrid_warning_snow', 'binary_sensor', 'OFF'],
    ['weathergrid_warning_heavyRain', 'binary_sensor', 'OFF'],
    ['weathergrid_warning_heat', 'binary_sensor', 'OFF'],
    ['weathergrid_warning_frost', 'binary_sensor', 'OFF'],
    ['weathergrid_condition', 'sensor', 'None'],
    ['weathergrid_feels_like', 'sensor', 'None'],
    ['weathergrid_days', 'sensor', 'None'],
    ['weathergrid_alert', 'sensor', 'None'],
    ['weathergrid_air', 'sensor', 'None'],
  ]);
  expect(JSON.parse(assistant.last(components.warning_gusts.json_attributes_topic))).toMatchObject({
    from: '2026-01-15T17:00:00.000Z',
    text: 'Storm-force gusts up to 90 km/h from about 17:00, for an hour.',
  });
  expect([assistant.last(components.light.brightness_state_topic), components.light.brightness_scale]).toEqual([
    '70',
    100,
  ]);
  expect(PNG.sync.read(assistant.all(components.picture.image_topic)[0])).toMatchObject({ width: 256, height: 512 });
});

test('the topics that discovery names drive the map, and the new state comes back', async (context) => {
  const { assistant, controller } = await joined(context);
  const { light, layer, view, refresh } = JSON.parse(assistant.last(CONFIG)).components;
  await assistant.publish(refresh.command_topic, refresh.payload_press);
  for (const [command, state, payload] of [
    [light.brightness_command_topic, light.brightness_state_topic, '35'],
    [light.command_topic, light.state_topic, 'OFF'],
    [layer.command_topic, layer.state_topic, layer.options[1]],
    [view.command_topic, view.state_topic, view.options[1]],
  ]) {
    await assistant.publish(command, payload);
    await assistant.hears(state, payload);
  }
  expect(controller.commands[0]).toEqual({ kind: 'refresh' });
  expect(controller.status()).toMatchObject({ brightness: 35, power: false, layer: 'wind', view: 'forecast' });
});

test('simulated weather raises no warning', async (context) => {
  const { assistant, controller } = await joined(context);
  const { forecast } = controller.weather;
  controller.weather = { state: 'demo', forecast: { ...forecast, source: { simulated: true } } };
  controller.change({});
  await assistant.hears('weathergrid/warning/gusts', 'None');
  expect(assistant.all('weathergrid/warning/gusts').map(String)).toEqual(['ON', 'None']);
  expect(assistant.last('weathergrid/outlook')).toMatch(/^DEMO/);
  expect(assistant.last('weathergrid/home/temperature')).toBe('None');
});

test('auto is offered and shown as a layer, where the settings name it', async (context) => {
  const { assistant, controller } = await joined(context);
  controller.change({ auto: true });
  await assistant.hears('weathergrid/layer', 'auto');
  expect(JSON.parse(assistant.last(CONFIG)).components.layer.options).toEqual(['auto', 'temperature', 'wind']);
});

test('Home Assistant counts as watching the map for as long as the broker is there', async (context) => {
  const { broker, controller } = await joined(context);
  const watching = () => [...controller.watchers].map((isWatching) => isWatching());
  expect(watching()).toEqual([true]);
  await broker.stop();
  await expect.poll(watching).toEqual([false]);
});

test('retained and malformed commands are ignored', async (context) => {
  const broker = await mosquitto(context);
  const assistant = await observe(broker.url);
  await assistant.publish('weathergrid/power/set', 'OFF', { retain: true });
  const { controller, log } = await startMap({ url: broker.url });
  await assistant.hears(AVAILABILITY, 'online');
  for (const payload of ['snow', 'snow', '']) await assistant.publish('weathergrid/layer/set', payload);
  await assistant.publish('weathergrid/action/set', 'press');
  await until(() => controller.commands.length > 0);
  expect(controller.commands).toEqual([{ kind: 'press' }]);
  expect(log.lines).toEqual([expect.stringContaining('"snow" is not a valid layer. Send one of temperature, wind.')]);
});

test('only what changes is sent, new options before the state that needs them', async (context) => {
  const { assistant, controller, clock } = await joined(context);
  assistant.messages.length = 0;
  await clock.advance(60_000);
  controller.change({ layers: ['clouds'], layer: 'clouds' });
  controller.change({ weather: { state: 'fresh', updatedAt: null } });
  await assistant.hears('weathergrid/age', 'None');
  expect(assistant.messages.map(({ topic }) => topic)).toEqual([
    'weathergrid/age',
    CONFIG,
    'weathergrid/layer',
    'weathergrid/age',
  ]);
  expect(String(assistant.all('weathergrid/age')[0])).toBe('16');
});

test('an animation is sent every ten seconds, and a change of layer within one', async (context) => {
  const { assistant, controller, clock } = await joined(context);
  for (let grey = 1; grey <= 200; grey++) {
    controller.paint(grey);
    await clock.advance(100);
  }
  controller.paint(222);
  controller.change({ layer: 'wind' });
  await clock.advance(1000);
  await until(() => assistant.all(PICTURE).length >= 4);
  expect(assistant.all(PICTURE).map((png) => PNG.sync.read(png).data[0])).toEqual([0, 100, 200, 222]);
});

test('everything is sent again when Home Assistant starts', async (context) => {
  const { assistant, clock } = await joined(context);
  await assistant.publish('homeassistant/status', 'online');
  await until(() => assistant.all(CONFIG).length === 2 || clock.advance(500));
  await until(() => assistant.all(PICTURE).length === 2 && assistant.all('weathergrid/power').length === 2);
});

test('a broker that starts late or restarts is told everything, and is reported once each time', async (context) => {
  const broker = await mosquitto(context);
  await broker.stop();
  const { controller, log } = await startMap({ url: broker.url });
  for (const [round, brightness] of [11, 22].entries()) {
    await until(() => log.lines.length === 2 * round + 1);
    controller.change({ brightness });
    await broker.start();
    const assistant = await observe(broker.url);
    await assistant.hears(AVAILABILITY, 'online');
    await assistant.hears('weathergrid/brightness', String(brightness));
    await until(() => assistant.last(CONFIG));
    await assistant.publish('weathergrid/action/set', 'press');
    await until(() => controller.commands.length === round + 1);
    if (round === 0) await broker.stop();
  }
  const away = expect.stringMatching(/cannot be reached/);
  const back = expect.stringMatching(/is connected/);
  expect(log.lines).toEqual([away, back, away, back]);
});

test('it goes offline when it stops, and leaves no timer', async (context) => {
  const { assistant, controller, stop, clock, log } = await joined(context);
  controller.paint(1);
  await stop();
  await assistant.hears(AVAILABILITY, 'offline');
  expect([clock.pendingTimers(), log.lines]).toEqual([0, []]);
});

test('the broker says offline for a map whose connection is cut', async (context) => {
  const broker = await mosquitto(context);
  const sockets = [];
  const relay = createServer((near) => {
    const far = connect(broker.port, '127.0.0.1');
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  onTestFinished(() => void relay.close());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const assistant = await observe(broker.url);
  await startMap({ url: `mqtt://127.0.0.1:${relay.address().port}` });
  await assistant.hears(AVAILABILITY, 'online');
  for (const socket of sockets) socket.destroy();
  await until(() => assistant.all(AVAILABILITY).length === 3);
  expect(assistant.all(AVAILABILITY).map(String)).toEqual(['online', 'offline', 'online']);
});

test('stopping ends although the broker hangs', async (context) => {
  const { broker, stop, clock } = await joined(context);
  broker.freeze();
  await Promise.all([stop(), clock.advance(2000)]);
  expect(clock.pendingTimers()).toBe(0);
});

test('a second map keeps to its own topic, and can go without discovery', async (context) => {
  const { assistant } = await joined(context, { topic: 'hall/map', discovery: false });
  expect(assistant.messages.filter(({ topic }) => !topic.startsWith('hall/map/'))).toEqual([]);
});

test("Home Assistant's start is heard on its own topic, whatever the discovery prefix", async (context) => {
  const { assistant, clock } = await joined(context, { discovery: 'other' });
  assistant.messages.length = 0;
  await until(async () => {
    await assistant.publish('homeassistant/status', 'online');
    await clock.advance(2000);
    return assistant.last('other/device/weathergrid/config');
  });
  expect(assistant.last(CONFIG)).toBeUndefined();
});
