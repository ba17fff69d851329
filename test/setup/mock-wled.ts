import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { decode, encode } from 'dns-packet';

const DDP_PORT = 4048;
const SERVICE = '_wled._tcp.local';

/** Each mock needs port 4048 to itself. Only Linux has more than one loopback address. */
const loopbackAddress = () =>
  process.platform === 'linux' ? `127.${randomInt(1, 255)}.${randomInt(255)}.${randomInt(1, 255)}` : '127.0.0.1';

/**
 * A WLED controller on loopback: its JSON, its answer to mDNS, and its LEDs.
 * `mount` gives where on the wall the LED of a column and row is, and `colours` the order in which it takes them.
 */
export async function startWled({
  width = 16,
  height = 16,
  name = 'Hall',
  isMatrix = true,
  wall = { width, height },
  mount = (column, row) => [column, row],
  colours = 'RGB',
  localName = 'wled',
} = {}) {
  const host = loopbackAddress();
  const leds = { count: width * height, pwr: 0, ...(isMatrix && { matrix: { w: width, h: height } }) };
  const http = createServer(({ url }, response) => {
    const info = { ver: '0.15.0', name, leds, mac: 'a0b1c2d3e4f5', wifi: { bssid: 'private' } };
    response.writeHead(url === '/json/info' ? 200 : 404).end(JSON.stringify(info));
  });
  const ddp = createSocket('udp4');
  const mdns = createSocket('udp4');
  const listening = [http.listen(0, host), ddp.bind(DDP_PORT, host), mdns.bind(0, host)];
  await Promise.all(listening.map((server) => once(server, 'listening')));
  const { port } = http.address();

  mdns.on('message', (packet, from) => {
    const { id, questions } = decode(packet);
    if (!questions.some((question) => question.type === 'PTR' && question.name === SERVICE)) return;
    const instance = `wled.${SERVICE}`;
    const answers = [{ type: 'PTR', name: SERVICE, data: instance }];
    const additionals = [{ type: 'SRV', name: instance, data: { port, target: localName } }];
    mdns.send(encode({ type: 'response', id, questions, answers, additionals }), from.port, from.address);
  });

  const received = Buffer.alloc(3 * width * height);
  let lit = Buffer.from(received);
  ddp.on('message', (packet) => {
    packet.copy(received, packet.readUInt32BE(4), 10);
    if (packet[0] & 1) lit = Buffer.from(received);
  });

  return {
    host,
    address: `${host}:${port}`,
    discovery: `${host}:${mdns.address().port}`,
    /** What somebody in front of the wall sees. */
    seen() {
      const rgb = Array(lit.length).fill(0);
      for (let led = 0; led < width * height; led++) {
        const [x, y] = mount(led % width, Math.floor(led / width));
        for (const [byte, colour] of [...colours].entries()) {
          rgb[3 * (y * wall.width + x) + 'RGB'.indexOf(colour)] = lit[3 * led + byte];
        }
      }
      return { ...wall, rgb };
    },
    stop() {
      http.closeAllConnections();
      for (const server of listening) server.close();
    },
  };
}
