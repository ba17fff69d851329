// What can be learnt of outputs without showing anything or holding a device, so that a running map is not disturbed.
import { systemClock } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';
import { createLog } from '../base/log.ts';
import { type Size, writtenSize } from '../region/panel-size.ts';
import { createDriver } from './create-driver.ts';
import type { OutputContext } from './driver.ts';
import { Misfit } from './misfit.ts';
import type { OutputSettings } from './settings/outputs.ts';

/** Checks that the map fits an output and that its device is there. Gives its name, or throws the cause and remedy. */
export async function checkOutput(settings: OutputSettings, context: Omit<OutputContext, 'onKey'>): Promise<string> {
  const driver = await createDriver(settings, { ...context, onKey() {} });
  await driver.probe?.();
  return driver.name;
}

async function firstMisfit(
  outputs: OutputSettings[],
  size: Size,
  homeDir: string,
  regionName = 'map',
): Promise<Misfit | undefined> {
  const context = { size, regionName, homeDir, clock: systemClock, log: createLog(() => {}), onKey() {} };
  for (const output of outputs) {
    // Any other fault is not one of size, and is reported once there is a map.
    const fault: unknown = await createDriver(output, context).catch((error) => error);
    if (fault instanceof Misfit) return fault;
  }
  return undefined;
}

/** Throws if an output cannot show a map of this region's size. */
export async function refuseMisfit(outputs: OutputSettings[], region: Size & { name: string }, homeDir: string) {
  const misfit = await firstMisfit(outputs, region, homeDir, region.name);
  if (misfit) throw misfit;
}

/** `wanted` if every output takes a map of that size, and otherwise the size that they need. */
export async function sizeThatFits(outputs: OutputSettings[], wanted: Size, homeDir: string): Promise<Size> {
  const refusals = new Map<string, Misfit>();
  let size = { width: wanted.width, height: wanted.height };
  for (;;) {
    const misfit = await firstMisfit(outputs, size, homeDir);
    if (!misfit) return size;
    refusals.set(writtenSize(size), misfit);
    const rival = refusals.get(writtenSize(misfit.fittingSize));
    if (rival) {
      const needs = ({ output, fittingSize }: Misfit) => `${output} needs ${writtenSize(fittingSize)}`;
      throw new UserError(
        `No map fits all the LEDs: ${needs(rival)}, but ${needs(misfit)}.`,
        'Remove one of them, or give each a crop, so that it shows a part of one map.',
      );
    }
    size = misfit.fittingSize;
  }
}
