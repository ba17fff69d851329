import type { Frame } from '../render/frame.ts';
import { createDriver } from './create-driver.ts';
import type { Box, Driver, OutputContext } from './driver.ts';
import type { Output, OutputStatus } from './output.ts';
import type { OutputSettings } from './settings/outputs.ts';
import { Supervisor } from './supervisor.ts';

export interface OutputSetOptions extends OutputContext {
  settings: OutputSettings[];
  /** Called whenever `status()` has changed, and never before `createOutputSet` has returned. */
  onStatus(): void;
  /** Outputs that a program brings along. */
  extra?: Output[];
  /** An output that cannot be made is then listed as failed, and the others work. */
  keepsRefused?: boolean;
}

/** Every output at once. None can delay or break another. */
export interface OutputSet {
  /** Copies the frames and returns at once. Single-colour LEDs get `monochromeFrame` when there is one. */
  show(frame: Frame, brightness: number, monochromeFrame?: Frame): void;
  /** Says in a few words what the picture shows, for outputs that have room for text. */
  caption(text: string): void;
  wantsMonochrome: boolean;
  /** The part of the picture that the nth output shows, if its LEDs form a grid. */
  boxOf(index: number): Box | undefined;
  status(): OutputStatus[];
  /** Shows black and closes, giving up on a device after a few seconds. */
  stop(): Promise<void>;
}

/** Only what `Output` promises, since a program's own class may have other uses for a name such as `probe`. */
function asDriver(output: Output): Driver {
  const { name, monochrome, keepAlive } = output;
  return {
    name,
    monochrome,
    keepAlive,
    open: (lost) => output.open(lost),
    show: (frame, brightness) => output.show(frame, brightness),
    close: () => output.close(),
  };
}

function driverOf(output: OutputSettings, options: OutputSetOptions): Promise<Driver> {
  return createDriver(output, options).catch((error) => {
    if (!options.keepsRefused) throw error;
    return { name: output.kind, open: () => Promise.reject(error), show() {}, close() {} };
  });
}

/** Throws, with nothing started, for an output that the map does not fit. Devices open in the background. */
export async function createOutputSet(options: OutputSetOptions): Promise<OutputSet> {
  const { settings, extra = [], clock, log } = options;
  const builtIn = await Promise.all(
    settings.map(async (output) => ({ kind: output.kind, driver: await driverOf(output, options) })),
  );
  const outputs: { kind: string; driver: Driver }[] = [
    ...builtIn,
    ...extra.map((output) => ({ kind: 'custom', driver: asDriver(output) })),
  ];
  let hasReturned = false;
  const onStatus = () => hasReturned && options.onStatus();
  const supervisors = outputs.map(({ kind, driver }) => new Supervisor(driver, { kind, clock, log, onStatus }));
  for (const supervisor of supervisors) supervisor.start();
  // Callers read the first status themselves, once they hold the set.
  setImmediate(() => {
    hasReturned = true;
    options.onStatus();
  });
  return {
    show(frame, brightness, monochromeFrame = frame) {
      for (const each of supervisors) each.show(each.driver.monochrome ? monochromeFrame : frame, brightness);
    },
    caption(text) {
      for (const { driver } of builtIn) driver.caption?.(text);
    },
    wantsMonochrome: outputs.some(({ driver }) => driver.monochrome),
    boxOf: (index) => builtIn[index]?.driver.box,
    status: () => supervisors.map((supervisor) => supervisor.status),
    async stop() {
      await Promise.all(supervisors.map((supervisor) => supervisor.stop()));
    },
  };
}
