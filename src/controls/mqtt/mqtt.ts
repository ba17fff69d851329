import { readFile } from 'node:fs/promises';
import { type Cancel, MINUTE, SECOND } from '../../base/clock.ts';
import { explain } from '../../base/errors.ts';
import { packagePath } from '../../base/package-files.ts';
import { listRegions } from '../../region/region-file.ts';
import type { MapController } from '../controller.ts';
import type { SettingsEditor } from '../editor.ts';
import { type BrokerOptions, connectBroker } from './broker.ts';
import { COMMAND_NAMES, parseCommand, parseRegion } from './commands.ts';
import { deviceId, discoveryPayload, statesOf } from './discovery.ts';
import { outlookStates } from './outlook-sensors.ts';
import { pictureSender } from './picture.ts';

export interface MqttOptions extends BrokerOptions {
  controller: MapController;
  editor(): Promise<SettingsEditor>;
}

/** Home Assistant asks devices to spread their answers to its start over a little time. */
const LONGEST_GREETING_DELAY = 2 * SECOND;
/** Where Home Assistant says that it has started. A change of its discovery prefix does not move this. */
const BIRTH_TOPIC = 'homeassistant/status';
const SEEN_IN_PICTURE = ['power', 'layer', 'view', 'region'];

interface Running {
  stop(): Promise<void>;
}

/** Joins the map to a broker. No fault stops the map: each is logged once, and tried again. */
export async function startMqtt(options: MqttOptions): Promise<Running> {
  const { clock, log } = options;
  let cancelRetry: Cancel | undefined;

  async function tryJoining(): Promise<Running | undefined> {
    try {
      return await joinBroker(options);
    } catch (error) {
      log.problem('mqtt', `MQTT is off. ${explain(error)}`);
      cancelRetry = clock.after(MINUTE, () => {
        joining = tryJoining();
      });
      return undefined;
    }
  }

  let joining = tryJoining();
  await joining;
  return {
    async stop() {
      const joined = await joining;
      cancelRetry?.();
      await joined?.stop();
    },
  };
}

/** Throws for a CA file that cannot be used. A broker that is away is retried by the client. */
async function joinBroker(options: MqttOptions): Promise<Running> {
  const { settings, controller, editor, homeDir, clock, log } = options;
  const { topic, discovery } = settings;
  const { version } = JSON.parse(await readFile(packagePath('package.json'), 'utf8'));
  const commandTopics = new Map(COMMAND_NAMES.map((name) => [`${topic}/${name}/set`, name]));
  const regionTopic = `${topic}/region/set`;
  const birthTopics = new Set(discovery ? [BIRTH_TOPIC, `${discovery}/status`] : []);
  const published = new Map<string, string>();
  const picture = pictureSender(
    () => controller.frame(),
    (png) => broker.publish(`${topic}/picture`, png),
    clock,
  );
  let regions = await listRegions(homeDir);
  let cancelAgeing: Cancel | undefined;
  let cancelGreeting: Cancel | undefined;
  let stopWatching: Cancel | undefined;

  function publishIfNew(to: string, payload: string): boolean {
    if (published.get(to) === payload) return false;
    published.set(to, payload);
    broker.publish(to, payload);
    return true;
  }

  function publishChanges(): void {
    cancelAgeing?.();
    if (!broker.isConnected()) return;
    const status = controller.status();
    const map = controller.map('main');
    // First, because a select refuses a state that is not yet among its options.
    if (discovery) {
      const payload = discoveryPayload(settings, { status, units: map.look.units, regions, version });
      publishIfNew(`${discovery}/device/${deviceId(topic)}/config`, payload);
    }
    const states = { ...statesOf(status, clock.now()), ...outlookStates(map, clock.now()) };
    for (const [name, payload] of Object.entries(states)) {
      if (publishIfNew(`${topic}/${name}`, payload) && SEEN_IN_PICTURE.includes(name)) picture.sendSoon();
    }
    cancelAgeing = clock.after(MINUTE, publishChanges);
    void followRegions();
  }

  /** Regions are also made and deleted by other programs, so their folder is simply looked at again. */
  async function followRegions(): Promise<void> {
    const names = await listRegions(homeDir);
    if (String(names) === String(regions)) return;
    regions = names;
    publishChanges();
  }

  function publishAll(): void {
    if (!broker.isConnected()) return;
    // Home Assistant may act on the weather at any time, also while the panel is dark.
    stopWatching?.();
    stopWatching = controller.watch(broker.isConnected);
    published.clear();
    publishChanges();
    picture.sendNow();
    broker.publish(`${topic}/availability`, 'online');
  }

  async function obey(from: string, payload: Buffer): Promise<void> {
    const name = commandTopics.get(from);
    if (name) return controller.send(parseCommand(name, payload, controller.status()));
    const value = parseRegion(payload, await listRegions(homeDir));
    await (await editor()).change({ changes: [{ path: ['region'], value }] });
  }

  function onMessage(from: string, payload: Buffer): void {
    // An empty message is how a retained one is cleared.
    if (payload.length === 0) return;
    if (birthTopics.has(from)) {
      cancelGreeting?.();
      if (String(payload) !== 'online') return;
      cancelGreeting = clock.after(Math.random() * LONGEST_GREETING_DELAY, publishAll);
      return;
    }
    obey(from, payload).then(
      () => log.recovered(from),
      (error) => log.problem(from, `Ignored a message on ${from}: ${explain(error)}`),
    );
  }

  const topics = [...commandTopics.keys(), regionTopic, ...birthTopics];
  const broker = await connectBroker(options, { topics, onConnect: publishAll, onMessage });
  const unsubscribe = controller.subscribe((event) => {
    if (event !== 'frame') publishChanges();
    else if (broker.isConnected()) picture.sendInTurn();
  });

  return {
    stop() {
      for (const cancel of [unsubscribe, stopWatching, picture.stop, cancelAgeing, cancelGreeting]) cancel?.();
      return broker.close();
    },
  };
}
