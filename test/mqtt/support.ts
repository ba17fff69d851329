import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { userInfo } from 'node:os';
import mqtt from 'mqtt';
import { onTestFinished } from 'vitest';
import { createListeners } from '../../src/base/listeners.ts';
import { startMqtt } from '../../src/controls/mqtt/mqtt.ts';
import { mqttSection } from '../../src/controls/mqtt/settings.ts';
import { blackFrame } from '../../src/render/frame.ts';
import { lookOf } from '../../src/render/look.ts';
import { fakeClock } from '../support/fake-clock.ts';
import { freePort, temporaryHome, until } from '../support/home.ts';
import { forecastOf, fullMask, regionOf } from '../support/maps.ts';
import { needsProgram } from '../support/needs.ts';
import { recordingLog } from '../support/recording-log.ts';

export function fakeController() {
  const listeners = createListeners((error) => {
    throw error;
  });
  const frame = blackFrame(32, 64);
  const status = {
    layer: 'temperature',
    view: 'now',
    power: true,
    brightness: 70,
    layers: ['temperature', 'wind'],
    auto: null,
    views: ['now', 'forecast'],
    region: { name: 'map', title: 'Map', width: 32, height: 64 },
    weather: { state: 'fresh', updatedAt: '2026-01-15T11:45:00.000Z', error: null },
    quota: { usedToday: 1234, totalToday: 1234, limitPerDay: 10_000 },
  };
  const region = regionOf(fullMask(3, 3));
  const forecast = forecastOf(region, {
    temperature: () => 7.26,
    precipitation: ({ step }) => (step === 4 ? 2 : 0),
    windGust: ({ step }) => (step === 6 ? 25 : 10),
  });
  const controller = {
    look: lookOf({ timeZone: 'UTC' }),
    weather: { state: 'fresh', forecast },
    map: () => ({ region, look: controller.look, scene: { weather: controller.weather } }),
    commands: [],
    status: () => status,
    frame: () => frame,
    watchers: new Set(),
    watch(isWatching) {
      controller.watchers.add(isWatching);
      return () => controller.watchers.delete(isWatching);
    },
    subscribe: listeners.add,
    send(command) {
      const { kind, ...changes } = command;
      controller.commands.push(command);
      if (kind === 'set') controller.change(changes);
    },
    change(changes) {
      Object.assign(status, changes);
      listeners.emit('status');
    },
    paint(grey) {
      frame.rgb.fill(grey);
      listeners.emit('frame');
    },
  };
  return controller;
}

/** A real Mosquitto on a free loopback port. It keeps nothing over a restart. */
export async function mosquitto(context, { home = temporaryHome(), lines = ['allow_anonymous true'] } = {}) {
  const program = needsProgram(context, 'mosquitto');
  const port = await freePort();
  // Started as root, it would otherwise become a user who cannot read the test's files.
  home.write('broker.conf', [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...lines, ''].join('\n'));
  let child = null;
  let closed = null;
  const broker = {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    log: '',
    async start() {
      broker.log = '';
      child = spawn(program, ['-c', home.path('broker.conf')], { stdio: ['ignore', 'ignore', 'pipe'] });
      closed = once(child, 'close');
      child.stderr.on('data', (text) => {
        broker.log += text;
      });
      await until(() => broker.log.includes('running'));
    },
    stop: () => child.kill('SIGKILL') && closed,
    freeze: () => child.kill('SIGSTOP'),
  };
  onTestFinished(broker.stop);
  await broker.start();
  return broker;
}

/** Another client, as Home Assistant is, which hears every topic. */
export async function observe(url, options = {}) {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('error', () => {}).on('message', (topic, payload) => messages.push({ topic, payload }));
  await client.subscribeAsync('#');
  const all = (topic) => messages.filter((message) => message.topic === topic).map(({ payload }) => payload);
  const last = (topic) => all(topic).at(-1)?.toString();
  return {
    messages,
    all,
    last,
    hears: (topic, payload) => until(() => last(topic) === payload),
    publish: (topic, payload, more) => client.publishAsync(topic, payload, { qos: 1, ...more }),
  };
}

export async function startMap(settings, homeDir = '/nowhere') {
  const parts = { controller: fakeController(), clock: fakeClock(), log: recordingLog() };
  const { stop } = await startMqtt({ ...parts, settings: mqttSection.parse(settings), homeDir });
  onTestFinished(() => Promise.all([stop(), parts.clock.advance(5000)]));
  return { ...parts, stop };
}
