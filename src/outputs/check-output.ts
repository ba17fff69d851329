import type { OutputSettings } from '../config/sections/outputs.ts';
import { createDriver } from './create-driver.ts';
import type { OutputContext } from './driver.ts';

/**
 * Checks that the map fits an output and that its device is there, and gives the output's name.
 * It throws the cause and remedy. It shows nothing and holds no device, so a running service is not disturbed.
 */
export async function checkOutput(settings: OutputSettings, context: Omit<OutputContext, 'onKey'>): Promise<string> {
  const driver = await createDriver(settings, { ...context, onKey() {} });
  await driver.probe?.();
  return driver.name;
}
