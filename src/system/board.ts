import { readFileSync } from 'node:fs';

export interface Board {
  /** As Node names it, such as `arm64`. */
  arch: string;
  /** From the device tree, such as "Raspberry Pi 4 Model B Rev 1.4". Empty on a PC. */
  model: string;
  /** A Raspberry Pi's revision code; 0 when there is none. */
  revision: number;
  /** The kernel modules that are loaded. */
  modules: string[];
}

function readOrEmpty(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch {
    return Buffer.alloc(0);
  }
}

/** The panel library looks in the same two places, in the same order. */
function readRevision(read: typeof readOrEmpty): number {
  const listed = /^Revision\s*:\s*([0-9a-f]+)/m.exec(read('/proc/cpuinfo').toString())?.[1];
  const stored = read('/proc/device-tree/system/linux,revision');
  return Number.parseInt(listed ?? '0', 16) || (stored.length === 4 ? stored.readUInt32BE() : 0);
}

export function readBoard(read = readOrEmpty): Board {
  return {
    arch: process.arch,
    model: read('/proc/device-tree/model').toString().replaceAll('\0', '').trim(),
    revision: readRevision(read),
    modules: read('/proc/modules').toString().match(/^\S+/gm) ?? [],
  };
}
