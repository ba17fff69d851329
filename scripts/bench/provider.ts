// A weather provider on loopback, in a process of its own so that its work does not delay the measuring.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fakeWeather } from '../../test/support/weather-server.ts';

const weather = fakeWeather({ limited: false });
const server = createServer((request, response) => {
  const { status, text } = weather.answer(request.url);
  response.writeHead(status).end(text);
}).listen(0, '127.0.0.1', () => process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
process.on('disconnect', () => process.exit());
