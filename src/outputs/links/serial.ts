import { stat } from 'node:fs/promises';
import { SECOND } from '../../base/clock.ts';
import { messageOf, UserError } from '../../base/errors.ts';
import { checkDeviceFile } from './device-file.ts';
import { loadNativePackage } from './native-package.ts';

/** The layer below serialport's stream, which could join two writes into one. */
interface Port {
  write(bytes: Buffer): Promise<void>;
  drain(): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

interface SerialPackage {
  SerialPort: { binding: { open(options: { path: string; baudRate: number }): Promise<Port> } };
}

const FIND_IT = 'Plug the device in, or set `path` to its name in /dev/serial/by-id/.';

function openingError(path: string, error: unknown): UserError {
  if (/lock|busy/i.test(messageOf(error))) {
    return new UserError(`${path} is in use.`, 'Stop the program that holds it, which may be another weathergrid.');
  }
  return new UserError(`Cannot open ${path}: ${messageOf(error)}.`, FIND_IT);
}

/** A USB serial port that is only written to. */
export function serialLink(path: string) {
  const unplugged = () => new UserError(`There is no device at ${path}.`, FIND_IT);
  let port: Port | undefined;
  let isWriting = false;

  async function findBinding() {
    await checkDeviceFile(path, 'dialout', unplugged());
    if (!(await stat(path)).isCharacterDevice()) throw new UserError(`${path} is not a serial port.`, FIND_IT);
    return (await loadNativePackage<SerialPackage>('serialport')).SerialPort.binding;
  }

  return {
    // Only a write notices that the cable is out. It also keeps a Framework module from falling asleep.
    keepAlive: 5 * SECOND,
    probe: async () => void (await findBinding()),
    async open() {
      const binding = await findBinding();
      port = await binding.open({ path, baudRate: 115_200 }).catch((error) => {
        throw openingError(path, error);
      });
    },
    /** Resolves once the bytes have left, so that each write is a USB transfer of its own and none queues up. */
    async write(bytes: Buffer) {
      const open = port!;
      isWriting = true;
      try {
        await open.write(bytes);
        await open.drain();
      } catch {
        throw unplugged();
      } finally {
        isWriting = false;
      }
    },
    async close() {
      const open = port;
      port = undefined;
      // The kernel would wait for a stalled device to take what is left.
      if (isWriting) await open?.flush().catch(() => {});
      await open?.close();
    },
  };
}
