// How a job's data travels between threads. Node copies a message in one go, and the samples of a followed site, with
// a point for every pixel, would hold up a press for a tenth of a second.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { mapParts } from '../base/nested.ts';
import type { SamplePoint } from './model/samples.ts';

/** Copying this many values takes about a tenth of a millisecond. */
const LARGE_LENGTH = 65_536;

/** Makes the `points` of all samples into one flat array each, since objects are slow to send. */
export function packPoints<Message>(message: Message): Message {
  return mapParts(message, (part, key) => {
    if (key !== 'points' || !Array.isArray(part)) return part;
    const packed = new Float64Array(3 * part.length);
    for (const [i, { lat, lon, elevation = Number.NaN }] of (part as SamplePoint[]).entries()) {
      packed[3 * i] = lat;
      packed[3 * i + 1] = lon;
      packed[3 * i + 2] = elevation;
    }
    return packed;
  }) as Message;
}

export function unpackPoints<Message>(message: Message): Message {
  return mapParts(message, (part, key) => {
    if (key !== 'points' || !(part instanceof Float64Array)) return part;
    return Array.from({ length: part.length / 3 }, (_, i): SamplePoint => {
      const lat = part[3 * i]!;
      const lon = part[3 * i + 1]!;
      const elevation = part[3 * i + 2]!;
      return Number.isNaN(elevation) ? { lat, lon } : { lat, lon, elevation };
    });
  }) as Message;
}

/** Copies each large series in a turn of its own. The copies can be transferred, which spares Node's second copy. */
export async function copyLargeSeries<Message>(original: Message): Promise<[Message, ArrayBuffer[]]> {
  const copies = new Map<Float32Array, Float32Array<ArrayBuffer>>();
  const message = mapParts(original, (part) => {
    if (!(part instanceof Float32Array) || part.length < LARGE_LENGTH) return part;
    if (!copies.has(part)) copies.set(part, new Float32Array(part.length));
    return copies.get(part);
  });
  for (const [series, copy] of copies) {
    copy.set(series);
    await nextTurn();
  }
  return [message as Message, [...copies.values()].map(({ buffer }) => buffer)];
}
