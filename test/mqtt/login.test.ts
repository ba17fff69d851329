import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { mqttSection } from '../../src/controls/mqtt/settings.ts';
import { temporaryHome, until } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { mosquitto, observe, startMap } from './support.ts';

const PASSWORD = 'p@ss:wörd/#1';

async function brokerWithLogin(context) {
  const home = temporaryHome();
  execFileSync(needsProgram(context, 'mosquitto_passwd', 'mosquitto'), [
    '-b',
    '-c',
    home.path('users'),
    'map',
    PASSWORD,
  ]);
  return mosquitto(context, { home, lines: [`password_file ${home.path('users')}`] });
}

async function brokerWithTls(context) {
  const home = temporaryHome();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -days 2';
  const names = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(needsProgram(context, 'openssl'), [...request.split(' '), ...names], { cwd: home.dir, stdio: 'ignore' });
  const lines = ['allow_anonymous true', `certfile ${home.path('ca.pem')}`, `keyfile ${home.path('key.pem')}`];
  const { port } = await mosquitto(context, { home, lines });
  return { home, url: `mqtts://127.0.0.1:${port}` };
}

test('a login works from its own keys and from inside the address', async (context) => {
  const { url, port } = await brokerWithLogin(context);
  const assistant = await observe(url, { username: 'map', password: PASSWORD });
  await startMap({ url, username: 'map', password: PASSWORD, topic: 'a' });
  await startMap({ url: `mqtt://map:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`, topic: 'b' });
  for (const topic of ['a', 'b']) await assistant.hears(`${topic}/availability`, 'online');
});

test('a refused login is said once, without the password, and tried again', async (context) => {
  const broker = await brokerWithLogin(context);
  const { log } = await startMap({ url: `mqtt://map:hunter2@127.0.0.1:${broker.port}` });
  await until(() => broker.log.match(/not authori[sz]ed/g)?.length >= 2);
  expect(log.lines).toEqual([
    `The MQTT broker at 127.0.0.1:${broker.port} refuses the login. Check mqtt.username and mqtt.password.`,
  ]);
});

test('TLS works with the CA file in each form that it is saved in', async (context) => {
  const { home, url } = await brokerWithTls(context);
  const pem = home.read('ca.pem');
  const assistant = await observe(url, { ca: pem });
  const forms = {
    pem,
    der: new X509Certificate(pem).raw,
    windows: Buffer.from(`\ufeff${String(pem).replaceAll('\n', '\r\n')}`, 'utf16le'),
  };
  for (const [topic, bytes] of Object.entries(forms)) {
    home.write(topic, bytes);
    await startMap({ url, ca: topic, topic }, home.dir);
    await assistant.hears(`${topic}/availability`, 'online');
  }
});

test('a broker that nobody vouches for is not trusted, and a wrong CA file is named', async (context) => {
  const { home, url } = await brokerWithTls(context);
  const { log } = await startMap({ url }, home.dir);
  expect(await until(() => log.lines[0])).toMatch(/is not trusted.*mqtt\.ca/);
  const wrongFile = await startMap({ url, ca: 'key.pem' }, home.dir);
  expect(wrongFile.log.lines).toEqual([expect.stringContaining('key.pem holds no certificate.')]);
  await wrongFile.stop();
  expect(wrongFile.clock.pendingTimers()).toBe(0);
});

test('a missing CA file does not stop the map, and is used once it is there', async (context) => {
  const { home, url } = await brokerWithTls(context);
  const assistant = await observe(url, { ca: home.read('ca.pem') });
  const { log, clock } = await startMap({ url, ca: 'late.pem' }, home.dir);
  home.write('late.pem', home.read('ca.pem'));
  await clock.advance(60_000);
  await assistant.hears('weathergrid/availability', 'online');
  expect(log.lines).toEqual([
    expect.stringMatching(/^MQTT is off.*late\.pem.*no such file/),
    expect.stringContaining('is connected'),
  ]);
});

test.each([
  { url: '192.168.1.5' },
  { url: 'broker.local:1883' },
  { url: 'http://broker.local' },
  { url: 'mqtt://map:123#pass@broker.local' },
  { url: 'mqtt://broker.local', ca: 'ca.pem' },
  { url: 'mqtt://broker.local', topic: 'maps/#' },
])('%j is refused', (settings) => {
  expect(mqttSection.safeParse(settings).success).toBe(false);
});
