import { promisify } from 'node:util';
import { gunzipSync, gzip } from 'node:zlib';

/** Little-endian 32-bit floats as gzip in base64. The checksum in gzip shows up a damaged card. */
export async function packFloats(values: Float32Array): Promise<string> {
  return (await promisify(gzip)(values)).toString('base64');
}

/** Throws unless `text` holds exactly `length` floats. */
export function unpackFloats(text: string, length: number): Float32Array {
  const size = length * Float32Array.BYTES_PER_ELEMENT;
  const bytes = gunzipSync(Buffer.from(text, 'base64'), { maxOutputLength: Math.max(size, 1) });
  if (bytes.length !== size) throw new RangeError(`Expected ${size} bytes, but found ${bytes.length}.`);
  const values = new Float32Array(length);
  new Uint8Array(values.buffer).set(bytes);
  return values;
}
