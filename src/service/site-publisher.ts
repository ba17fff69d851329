import { type Cancel, type Clock, MINUTE, SECOND } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import type { MapController } from '../controls/controller.ts';
import { withoutFineRain } from '../weather/model/forecast.ts';
import { publishesRadar, type WeatherSettings } from '../weather/settings.ts';
import { exportSite } from '../web/site/export-site.ts';

/** A first refresh arrives in several parts. Gathering them into one export spares the SD card. */
const GATHERING_TIME = 3 * SECOND;
const RETRY_DELAY = 10 * MINUTE;

/** Exports the static site whenever new weather has arrived, one export at a time. */
export function startSitePublisher(
  dir: string,
  controller: MapController,
  clock: Clock,
  log: Log,
  { radar = false, url }: { radar?: WeatherSettings['radar']; url?: string } = {},
): { stop(): Promise<void> } {
  const stopping = new AbortController();
  const { signal } = stopping;
  let published: WeakRef<object> | undefined;
  let publishedState = '';
  let running = Promise.resolve();
  let cancelTimer: Cancel | undefined;

  async function publish(): Promise<void> {
    const { region, look, scene } = controller.map('main');
    const { forecast, state } = scene.weather;
    const withRadar = publishesRadar({ radar }, forecast?.fineRain);
    const weather = { state, forecast: forecast && !withRadar ? withoutFineRain(forecast) : forecast };
    // The pictures carry a mark once the weather is stale, so that is worth an export too.
    const isPublished = weather.forecast === published?.deref() && weather.state === publishedState;
    if (signal.aborted || !weather.forecast || isPublished) return;
    try {
      const { layers } = controller.status();
      await exportSite({ dir, url, region, look, layers, weather, now: clock.now(), signal });
      published = new WeakRef(weather.forecast);
      publishedState = weather.state;
      log.recovered('site', 'The static site is written again.');
    } catch (error) {
      if (signal.aborted) return;
      log.problem('site', `The static site was not updated. ${explain(error)}`);
      publishAfter(RETRY_DELAY);
    }
  }

  function publishAfter(delay: number): void {
    cancelTimer ??= clock.after(delay, () => {
      cancelTimer = undefined;
      running = running.then(publish);
    });
  }

  const unsubscribe = controller.subscribe((event) => event === 'map' && publishAfter(GATHERING_TIME));
  publishAfter(GATHERING_TIME);
  return {
    stop() {
      stopping.abort();
      unsubscribe();
      cancelTimer?.();
      return running;
    },
  };
}
