import type { OutputSettings } from '../config/sections/outputs.ts';
import type { Driver, OutputContext } from './driver.ts';

/** The list of outputs. Each one's code is loaded only when it is configured. */
export async function createDriver(settings: OutputSettings, context: OutputContext): Promise<Driver> {
  switch (settings.kind) {
    case 'wled':
      return (await import('./wled.ts')).createWled(settings, context);
    case 'flaschen-taschen':
      return (await import('./flaschen-taschen.ts')).createFlaschenTaschen(settings, context);
    case 'terminal':
      return (await import('./terminal/terminal.ts')).createTerminal(context);
  }
}
