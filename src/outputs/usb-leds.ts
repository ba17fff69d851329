// The LED boards on USB, by the names that Linux gives their ports.
import { readdir } from 'node:fs/promises';

const PORTS_BY_NAME = '/dev/serial/by-id/';
const PORT_NAMES = {
  framework: /^usb-Framework[\w.-]*LED[\w.-]*$/,
  multiverse: /^usb-Pimoroni_Multiverse[\w.-]*$/,
};

export interface UsbLeds {
  kind: keyof typeof PORT_NAMES;
  path: string;
}

export const isLedPort = (kind: UsbLeds['kind'], path: string) =>
  path.startsWith(PORTS_BY_NAME) && PORT_NAMES[kind].test(path.slice(PORTS_BY_NAME.length));

export async function findUsbLeds(list: (folder: string) => Promise<string[]> = readdir): Promise<UsbLeds[]> {
  const paths = (await list(PORTS_BY_NAME).catch(() => [])).map((name) => PORTS_BY_NAME + name);
  const kinds = Object.keys(PORT_NAMES) as UsbLeds['kind'][];
  return kinds.flatMap((kind) => paths.filter((path) => isLedPort(kind, path)).map((path) => ({ kind, path })));
}
