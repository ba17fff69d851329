import * as z from 'zod';

function isBrokerAddress(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname, pathname, search, hash } = new URL(text);
  // An @ after the host is the sign of a password with a /, ? or # in it.
  return /^(mqtts?|wss?):$/.test(protocol) && hostname !== '' && !`${pathname}${search}${hash}`.includes('@');
}

const topic = z
  .string()
  .max(200)
  .regex(/^[\w-]+(\/[\w-]+)*$/, 'use letters, digits, _ and -, with / between the levels');

export const mqttSection = z
  .strictObject({
    url: z
      .string()
      .refine(isBrokerAddress, 'use mqtt://HOST or mqtts://HOST, and give the login as username and password')
      .describe("The broker's address: `mqtt://`, `mqtts://` for TLS, `ws://` or `wss://`."),
    username: z.string().optional().describe('The name of the login.'),
    password: z.string().optional().describe('The password of the login.'),
    ca: z.string().optional().describe("A file with the certificate that signed the broker's, if that is your own."),
    topic: topic.default('weathergrid').describe('The start of every topic. Each map on a broker needs its own.'),
    name: z.string().min(1).default('Weather map').describe("The device's name in Home Assistant."),
    discovery: z
      .union([z.literal(false), topic])
      .default('homeassistant')
      .describe("Home Assistant's discovery prefix."),
  })
  .refine(({ url, ca }) => ca === undefined || /^(mqtts|wss):/i.test(url), {
    path: ['ca'],
    message: 'start the url with mqtts://, or nothing is encrypted',
  });

export type MqttSettings = z.output<typeof mqttSection>;
