import { SECOND } from '../../base/clock.ts';
import { codeOf, UserError } from '../../base/errors.ts';
import { checkDeviceFile } from './device-file.ts';
import { loadNativePackage } from './native-package.ts';

interface Bus {
  i2cWrite(address: number, length: number, bytes: Buffer): Promise<unknown>;
  readByte(address: number, register: number): Promise<number>;
  close(): Promise<void>;
}

interface I2cPackage {
  openPromisified(bus: number): Promise<Bus>;
}

export interface Registers {
  read(register: number): Promise<number>;
  /** Writes to `register` and those that follow it. */
  write(register: number, values: Iterable<number>): Promise<void>;
}

/** One chip on an I2C bus. `identify` only reads, and throws if the chip is not the right one. */
export function i2cLink(
  kind: string,
  { bus, address }: { bus: number; address: number },
  identify: (chip: Registers) => Promise<unknown>,
) {
  const place = `0x${address.toString(16)} on I2C bus ${bus}`;
  let connection: Bus | undefined;

  const fail = (error: unknown): never => {
    if (codeOf(error) === 'EBUSY') {
      throw new UserError(`A kernel driver holds ${place}.`, 'Remove its overlay from config.txt, or check `address`.');
    }
    throw new UserError(
      `Nothing answers at ${place}.`,
      `Check the wiring, and \`address\` with \`i2cdetect -y ${bus}\`.`,
    );
  };

  const chip: Registers = {
    read: (register) => connection!.readByte(address, register).catch(fail),
    async write(register, values) {
      // writeI2cBlock stops at 32 bytes.
      const bytes = Buffer.from([register, ...values]);
      await connection!.i2cWrite(address, bytes.length, bytes).catch(fail);
    },
  };

  async function open(): Promise<void> {
    const path = `/dev/i2c-${bus}`;
    const enable = 'Turn I2C on with `sudo raspi-config nonint do_i2c 0`, or check `bus`.';
    await checkDeviceFile(path, 'i2c', new UserError(`There is no ${path}.`, enable));
    connection = await (await loadNativePackage<I2cPackage>('i2c-bus')).openPromisified(bus);
    await identify(chip);
  }

  async function close(): Promise<void> {
    const closing = connection?.close();
    connection = undefined;
    await closing;
  }

  const name = `${kind} ${place}`;
  // A board that is unplugged, or has lost power and its set-up, is noticed only by talking to it.
  return { chip, device: { name, keepAlive: 5 * SECOND, open, close, probe: () => open().finally(close) } };
}
