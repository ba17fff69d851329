import { expect, test } from 'vitest';
import { freePort, temporaryHome, until } from '../support/home.ts';
import { homeWithRegion } from '../support/service.ts';
import { mosquitto, observe } from './support.ts';

test.for(['mqtt', 'ws'])(
  'the built service obeys commands over %s, and goes offline on SIGTERM',
  async (scheme, context) => {
    const webPort = await freePort();
    const lines = [
      'allow_anonymous true',
      `listener ${webPort} 127.0.0.1`,
      'protocol websockets',
      'socket_domain ipv4',
    ];
    const broker = await mosquitto(context, { lines: scheme === 'ws' ? lines : lines.slice(0, 1) });
    const assistant = await observe(broker.url);
    const home = temporaryHome();
    const url = scheme === 'ws' ? `ws://127.0.0.1:${webPort}/mqtt` : broker.url;
    home.configure({ provider: { kind: 'demo' }, web: false, mqtt: { url } });
    const service = home.start('run');
    await assistant.hears('weathergrid/weather', 'demo');
    await until(() => assistant.last('weathergrid/picture'));
    await assistant.publish('weathergrid/action/set', 'press');
    await assistant.hears('weathergrid/layer', 'precipitation');
    service.kill('SIGTERM');
    expect((await service.done).code).toBe(0);
    await assistant.hears('weathergrid/availability', 'offline');
  },
);

test('Home Assistant lists the saved regions, and its choice outlasts a restart', async (context) => {
  const broker = await mosquitto(context);
  const assistant = await observe(broker.url);
  const home = await homeWithRegion();
  home.configure({ provider: { kind: 'demo' }, web: false, mqtt: { url: broker.url } });
  const service = home.start('run');
  await assistant.hears('weathergrid/region', 'scotland');
  const { region } = JSON.parse(assistant.last('homeassistant/device/weathergrid/config')).components;
  expect(region.options).toEqual(['map', 'scotland']);
  await assistant.publish(region.command_topic, 'France');
  await until(() => service.output.stderr.includes('"France" is not a saved region'));
  await assistant.publish(region.command_topic, 'MAP');
  await assistant.hears(region.state_topic, 'map');
  expect(home.read('weathergrid.yaml').toString()).toMatch(/region"?: map/);
});

test.each(['mqtt://map:hunter2#x@127.0.0.1:1', 'mqtt://map:12/hunter2@127.0.0.1:1', 'map:hunter2@127.0.0.1:1'])(
  'the refusal of %s keeps the password to itself',
  async (url) => {
    const home = temporaryHome();
    home.configure({ web: false, mqtt: { url } });
    const { code, stderr } = await home.run('run');
    expect([code, stderr]).toEqual([1, expect.stringContaining('mqtt.url')]);
    expect(stderr).not.toContain('hunter2');
  },
);
