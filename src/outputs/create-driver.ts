import type { Driver, OutputContext } from './driver.ts';
import type { OutputSettings } from './settings/outputs.ts';

/** The list of outputs. Each one's code is loaded only when it is configured. */
export async function createDriver(settings: OutputSettings, context: OutputContext): Promise<Driver> {
  switch (settings.kind) {
    case 'hub75':
      return (await import('./hub75/hub75.ts')).createHub75(settings, context);
    case 'ws2812':
      return (await import('./ws2812.ts')).createWs2812(settings, context);
    case 'wled':
      return (await import('./wled.ts')).createWled(settings, context);
    case 'flaschen-taschen':
      return (await import('./flaschen-taschen.ts')).createFlaschenTaschen(settings, context);
    case 'framework':
      return (await import('./framework.ts')).createFramework(settings, context);
    case 'multiverse':
      return (await import('./multiverse.ts')).createMultiverse(settings, context);
    case 'is31fl3741':
      return (await import('./is31fl3741.ts')).createIs31fl3741(settings, context);
    case 'is31fl3731':
      return (await import('./is31fl3731.ts')).createIs31fl3731(settings, context);
    case 'png':
      return (await import('./png.ts')).createPng(settings, context);
    case 'terminal':
      return (await import('./terminal/terminal.ts')).createTerminal(context);
  }
}
