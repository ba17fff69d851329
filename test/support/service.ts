import { PNG } from 'pngjs';
import { precompute } from '../../src/region/precompute.ts';
import { saveRegion } from '../../src/region/region-file.ts';
import { freePort, temporaryHome, until } from './home.ts';

/** A home that holds a small region called `map`. */
export async function homeWithRegion(width = 16, height = 8) {
  const home = temporaryHome();
  await saveRegion((await precompute({ name: 'map', width, height, bbox: [6, 45.5, 10, 47.5] })).region, home.dir);
  return home;
}

/** Starts the built service, with its page on a free port. `settings` are added to those for the region `map`. */
export async function serve(home, settings, start = () => home.start('run')) {
  const port = await freePort();
  if (settings) home.configure({ region: 'map', outputs: [], ...settings });
  if (settings?.provider?.url) home.env.WEATHERGRID_PROVIDER_URL = settings.provider.url;
  home.env.WEATHERGRID_PORT = String(port);
  const child = start();
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  const status = async () => (await get('/api/status')).json();
  return Object.assign(child, {
    get,
    status,
    reaches: (state) => until(async () => (await status()).weather.state === state, 60_000),
    /** How many lines of the log match. */
    said: (pattern) => child.output.stderr.split('\n').filter((line) => pattern.test(line)).length,
  });
}

/** The distinct colours of a PNG, as numbers. */
export function coloursOf(png) {
  const { data } = PNG.sync.read(png);
  return new Set(Array.from({ length: data.length / 4 }, (_, pixel) => data.readUIntBE(pixel * 4, 3)));
}
