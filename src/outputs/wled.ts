import { SECOND } from '../base/clock.ts';
import type { Driver, OutputContext } from './driver.ts';
import { declaredSizes } from './led/layout.ts';
import { ledDriver } from './led/led-driver.ts';
import { udpLink } from './links/udp.ts';
import type { SettingsOfKind } from './settings/outputs.ts';

/** 480 whole pixels. */
const MOST_DATA_BYTES = 1440;
const VERSION_1 = 0x40;
const PUSH = 0x01;
const RGB_8_BIT = 0x0b;
const DEFAULT_DISPLAY = 0x01;

/** One frame as DDP packets. They share a sequence number, or WLED's filter would drop parts of a large frame. */
function ddpPackets(levels: Uint8Array, sequence: number): Uint8Array[][] {
  const packets = [];
  for (let offset = 0; offset < levels.length; offset += MOST_DATA_BYTES) {
    const data = levels.subarray(offset, offset + MOST_DATA_BYTES);
    const isLast = offset + data.length === levels.length;
    const header = Buffer.alloc(10);
    header.set([isLast ? VERSION_1 | PUSH : VERSION_1, sequence, RGB_8_BIT, DEFAULT_DISPLAY]);
    header.writeUInt32BE(offset, 4);
    header.writeUInt16BE(data.length, 8);
    packets.push([header, data]);
  }
  return packets;
}

export function createWled(settings: SettingsOfKind<'wled'>, context: OutputContext): Promise<Driver> {
  const link = udpLink(settings, context.clock);
  let sequence = 0;
  return ledDriver(settings, context, {
    ...link,
    name: `wled ${settings.host}`,
    sizes: declaredSizes(settings.size),
    // WLED goes back to its own effect after 2.5 s without data.
    keepAlive: SECOND,
    send(levels) {
      sequence = (sequence % 15) + 1;
      return link.write(ddpPackets(levels, sequence));
    },
  });
}
