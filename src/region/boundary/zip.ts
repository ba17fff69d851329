import zlib from 'node:zlib';
import { unzipSync } from 'fflate';
import { messageOf, UserError } from '../../base/errors.ts';
import { damaged, truncated } from './layer.ts';
import { isWanted, MOST_BYTES, type SourceFile, tooLarge } from './source-files.ts';

const DIRECTORY_ENTRY = Buffer.from('PK\x01\x02', 'latin1');
const DIRECTORY_END = Buffer.from('PK\x05\x06', 'latin1');

/** The checksums in the zip's directory. fflate checks none, and a flipped bit may inflate to wrong coordinates. */
function listedChecksums(zip: Buffer): Set<number> {
  const checksums = new Set<number>();
  for (let at = zip.indexOf(DIRECTORY_ENTRY); at >= 0; at = zip.indexOf(DIRECTORY_ENTRY, at + 4)) {
    if (at + 20 <= zip.length) checksums.add(zip.readUInt32LE(at + 16));
  }
  return checksums;
}

function extract(zip: Buffer, path: string): Record<string, Uint8Array> {
  let total = 0;
  try {
    // The first pass only adds up sizes, so that too large a zip is refused before any of it is inflated.
    unzipSync(zip, {
      filter({ name, originalSize }) {
        if (isWanted(name)) total += originalSize;
        return false;
      },
    });
    if (total <= MOST_BYTES) return unzipSync(zip, { filter: ({ name }) => isWanted(name) });
  } catch (error) {
    throw new UserError(
      `${path} is damaged, or packed in a way that cannot be read (${messageOf(error)}).`,
      'Unzip it yourself and name the file inside, or download it again.',
    );
  }
  throw tooLarge(path);
}

/** The boundary files in a zip or KMZ, at any depth. */
export function unzip(zip: Buffer, path: string): SourceFile[] {
  if (!zip.includes(DIRECTORY_END, -70_000))
    throw truncated(path, 'the list of contents at the end of a zip is missing');
  if (zip[6]! & 1) throw new UserError(`${path} is locked with a password.`, 'Unzip it, and name the file inside.');
  const checksums = listedChecksums(zip);
  return Object.entries(extract(zip, path)).map(([name, bytes]) => {
    // Node has crc32 from 20.15.
    if (zlib.crc32 && !checksums.has(zlib.crc32(bytes))) throw damaged(path, `the checksum of ${name} is wrong`);
    const contents = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return { path: `${path}/${name.replaceAll('\\', '/')}`, read: async () => contents };
  });
}
