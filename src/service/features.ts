import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../config/schema.ts';
import type { WebServerOptions } from '../web/server/context.ts';

export interface Stoppable {
  stop(): void | Promise<void>;
}

type FeatureContext = Omit<WebServerOptions, 'settings'>;

/** An optional part of the service, with the settings that it is made from. */
interface Feature {
  inputs: unknown;
  start(context: FeatureContext): Promise<Stoppable>;
}

/** The features that the settings turn on. The code of each is loaded only when it starts. */
function featuresOf({ button, outputs = [], web, site, mqtt, display, layers, radar }: Settings): Map<string, Feature> {
  const features = new Map<string, Feature>();
  const add = (name: string, inputs: unknown, start: Feature['start']) => features.set(name, { inputs, start });
  if (button) {
    add('button', [button, outputs], async ({ controller, clock, log }) => {
      const { startButton } = await import('../controls/button/button.ts');
      return startButton({ settings: button, outputs, send: controller.send, clock, log });
    });
  }
  if (web) {
    add('web', web, async (context) => {
      const { startWebServer } = await import('../web/server/server.ts');
      return startWebServer({ ...context, settings: web });
    });
  }
  if (site) {
    add('site', [site, display, layers, radar], async ({ home, controller, clock, log }) => {
      const { startSitePublisher } = await import('./site-publisher.ts');
      const options = { radar, url: site.url };
      return startSitePublisher(resolve(home.dir, site.dir), controller, clock, log, options);
    });
  }
  if (mqtt) {
    add('mqtt', mqtt, async ({ home, controller, editor, clock, log }) => {
      const { startMqtt } = await import('../controls/mqtt/mqtt.ts');
      return startMqtt({ settings: mqtt, controller, editor, homeDir: home.dir, clock, log });
    });
  }
  return features;
}

/** Throws for settings with which a feature could not start. A certificate that `earlier` settings named is not asked for. */
export async function checkFeatures(
  { button, outputs = [], mqtt, web }: Settings,
  homeDir: string,
  earlier?: Settings,
): Promise<void> {
  if (button) (await import('../controls/button/pin-clash.ts')).refusePinClash(button, outputs);
  // A wall with no keyboard must not lose the page that worked.
  if (web && earlier?.web && (web.host !== earlier.web.host || web.port !== earlier.web.port)) {
    await (await import('../web/server/listen.ts')).tryPort(web, web.port === earlier.web.port);
  }
  if (mqtt?.ca === undefined || mqtt.ca === earlier?.mqtt?.ca) return;
  await (await import('../controls/mqtt/broker.ts')).readAuthority(resolve(homeDir, mqtt.ca));
}

/** The running features. Through a change of the settings, those that it does not touch keep running. */
export function createFeatureSet() {
  const running = new Map<string, { inputs: unknown; part: Stoppable }>();
  return {
    /** Takes out the features that `settings` change or turn off, for the caller to stop. Without settings, all. */
    takeOutdated(settings?: Settings): Stoppable[] {
      const wanted = settings && featuresOf(settings);
      const outdated = [...running].filter(
        ([name, { inputs }]) => !isDeepStrictEqual(inputs, wanted?.get(name)?.inputs),
      );
      for (const [name] of outdated) running.delete(name);
      return outdated.map(([, { part }]) => part);
    },
    /** One that fails does not keep the others from starting. Its error is thrown at the end. */
    async startMissing(settings: Settings, context: FeatureContext): Promise<void> {
      const failures: unknown[] = [];
      for (const [name, { inputs, start }] of featuresOf(settings)) {
        if (running.has(name)) continue;
        await start(context).then(
          (part) => running.set(name, { inputs, part }),
          (error) => failures.push(error),
        );
      }
      if (failures.length > 0) throw failures[0];
    },
  };
}
