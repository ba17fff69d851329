import { SECOND } from '../base/clock.ts';
import type { Driver, OutputContext, Size } from './driver.ts';
import { declaredSizes } from './led/layout.ts';
import { ledDriver } from './led/led-driver.ts';
import { udpLink } from './links/udp.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

/** The server paints each datagram as it arrives, so a frame is split only where UDP demands it. macOS demands more. */
const MOST_DATA_BYTES = process.platform === 'darwin' ? 9000 : 65_000;

/** One frame as PPM images, each a band of whole rows with its offset. */
function ppmBands(levels: Uint8Array, { width, height }: Size, layer: number): Uint8Array[][] {
  const rowBytes = width * 3;
  const bandRows = Math.max(Math.floor(MOST_DATA_BYTES / rowBytes), 1);
  const bands = [];
  for (let y = 0; y < height; y += bandRows) {
    const rows = Math.min(bandRows, height - y);
    const header = Buffer.from(`P6\n${width} ${rows}\n#FT: 0 ${y} ${layer}\n255\n`);
    bands.push([header, levels.subarray(y * rowBytes, (y + rows) * rowBytes)]);
  }
  return bands;
}

export function createFlaschenTaschen(
  settings: SettingsOfKind<'flaschen-taschen'>,
  context: OutputContext,
): Promise<Driver> {
  const link = udpLink(settings, context.clock);
  return ledDriver(settings, context, {
    ...link,
    name: `flaschen-taschen ${settings.host}`,
    sizes: declaredSizes(settings.size),
    // This mends a lost datagram or a restarted server, and keeps an upper layer from expiring.
    keepAlive: 2 * SECOND,
    send: (levels, size) => link.write(ppmBands(levels, size, settings.layer)),
  });
}
