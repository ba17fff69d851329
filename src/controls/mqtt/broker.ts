import { createHash, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import type { IClientOptions } from 'mqtt';
import { type Clock, SECOND } from '../../base/clock.ts';
import { codeOf, messageOf, UserError } from '../../base/errors.ts';
import { fileError } from '../../base/files.ts';
import { type Log, redact } from '../../base/log.ts';
import { decodeText } from '../../base/text-file.ts';
import type { MqttSettings } from './settings.ts';

const FIRST_RETRY = SECOND;
const LONGEST_RETRY = 30 * SECOND;
const TIME_TO_SAY_GOODBYE = 2 * SECOND;
const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };

export interface BrokerOptions {
  settings: MqttSettings;
  homeDir: string;
  clock: Clock;
  log: Log;
}

export interface BrokerEvents {
  topics: string[];
  /** After every connection. The broker may have forgotten everything. */
  onConnect(): void;
  /** Only for messages sent just now, never for retained ones. */
  onMessage(topic: string, payload: Buffer): void;
}

export interface Broker {
  isConnected(): boolean;
  /** Retained. It is dropped while there is no connection. */
  publish(topic: string, payload: string | Buffer): void;
  close(): Promise<void>;
}

/** PEM with one certificate or several, or DER as Windows saves it. */
export async function readAuthority(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error) => {
    throw fileError('read', path, error);
  });
  const blocks = (await decodeText(bytes)).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  try {
    const certificates = blocks?.map((block) => Buffer.from(block.split('-----')[2]!, 'base64')) ?? [bytes];
    return certificates.map((certificate) => new X509Certificate(certificate).toString()).join('');
  } catch {
    throw new UserError(`${path} holds no certificate.`, "Set mqtt.ca to the .crt or .pem file of the broker's CA.");
  }
}

/** The address is taken apart here, because the library splits a password that has a colon in it. */
async function clientOptions(settings: MqttSettings, homeDir: string): Promise<IClientOptions> {
  const url = new URL(settings.url);
  const protocol = url.protocol.slice(0, -1) as keyof typeof PORTS;
  const isWebSocket = protocol.startsWith('ws');
  const installation = createHash('sha256').update(`${hostname()} ${homeDir} ${settings.topic}`).digest('hex');
  const password = settings.password ?? (percentDecode(url.password) || undefined);
  return {
    protocol,
    hostname: isWebSocket ? url.hostname : url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || PORTS[protocol],
    path: isWebSocket ? url.pathname + url.search : undefined,
    username: settings.username ?? (percentDecode(url.username) || (password && '')),
    password,
    ca: settings.ca === undefined ? undefined : await readAuthority(resolve(homeDir, settings.ca)),
    // The same after a power cut, so that the old session's last will cannot arrive after the new `online`.
    clientId: `weathergrid${installation.slice(0, 12)}`,
    will: { topic: `${settings.topic}/availability`, payload: Buffer.from('offline'), retain: true, qos: 1 },
    reconnectPeriod: FIRST_RETRY,
    reconnectOnConnackError: true,
    resubscribe: false,
    queueQoSZero: false,
  };
}

function describeFault(error: unknown): string {
  const reason = messageOf(error);
  if (/not authorized|bad username/i.test(reason)) return 'refuses the login. Check mqtt.username and mqtt.password.';
  if (/certificate/i.test(reason)) {
    return `is not trusted (${reason}). Set mqtt.ca to its CA's file, use the name on its certificate, and check the clock.`;
  }
  if (codeOf(error) === 'ENOTFOUND') return 'has a name that is not known. Check mqtt.url.';
  return 'cannot be reached. Check that it runs, and the scheme and port in mqtt.url.';
}

/** Keeps a connection, and says on the availability topic whether there is one. It does not wait for the broker. */
export async function connectBroker(options: BrokerOptions, events: BrokerEvents): Promise<Broker> {
  const { settings, homeDir, clock, log } = options;
  const connection = await clientOptions(settings, homeDir);
  const client = (await import('mqtt')).default.connect(connection);
  const name = `The MQTT broker at ${new URL(settings.url).host}`;
  const availability = connection.will!.topic;
  const publish = (topic: string, payload: string | Buffer) =>
    void (client.connected && client.publish(topic, payload, { retain: true }, () => {}));
  let fault: unknown;
  let isClosing = false;

  client.on('error', (error) => {
    fault ??= error;
  });
  client.on('close', () => {
    if (isClosing) return;
    log.problem('mqtt', redact(`${name} ${describeFault(fault)}`, [String(connection.password ?? '')]));
    fault = undefined;
    client.options.reconnectPeriod = Math.min(2 * client.options.reconnectPeriod!, LONGEST_RETRY);
  });
  client.on('connect', () => {
    client.options.reconnectPeriod = FIRST_RETRY;
    log.recovered('mqtt', `${name} is connected.`);
    client.subscribe(events.topics, (error) => {
      if (!error) log.recovered('mqtt topics', `${name} passes commands on again.`);
      else if (client.connected) log.problem('mqtt topics', `${name} passes no commands on. Check its access list.`);
    });
    events.onConnect();
  });
  client.on('message', (topic, payload, { retain }) => {
    if (!retain && !isClosing) events.onMessage(topic, payload);
  });

  function close(): Promise<void> {
    isClosing = true;
    publish(availability, 'offline');
    return new Promise((done) => {
      const cancel = clock.after(TIME_TO_SAY_GOODBYE, finish);
      function finish() {
        cancel();
        client.stream.destroy();
        done();
      }
      client.end(!client.connected, finish);
    });
  }

  return { isConnected: () => client.connected && !isClosing, publish, close };
}
