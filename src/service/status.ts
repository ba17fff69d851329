import { isoTime } from '../base/local-time.ts';
import type { DisplayState, Status } from '../controls/controller.ts';
import { layersOf } from '../controls/display/auto-layer.ts';
import { LAYERS } from '../render/layers.ts';
import { canLoop } from '../render/motion/moment.ts';
import type { Scene, View } from '../render/scene.ts';
import { readField } from '../weather/model/forecast.ts';
import { extentOf } from '../weather/model/series.ts';
import { formatNumber } from '../weather/model/units.ts';
import { errorOf } from '../weather/status.ts';
import type { LiveMap } from './live-map.ts';

const isoOrNull = (time: number | null) => (time === null ? null : isoTime(time));

export function viewsOf({ weather, settings }: LiveMap, now: number): View[] {
  const { forecast } = weather();
  return forecast && layersOf(settings.layers).some((layer) => canLoop(forecast, now, layer))
    ? ['now', 'forecast']
    : ['now'];
}

export function statusOf(
  map: LiveMap,
  display: DisplayState,
  rest: Pick<Status, 'auto' | 'views' | 'hasPlace' | 'outputs' | 'settings'>,
): Status {
  const { state, forecast, updatedAt, problem } = map.weather();
  const fetching = map.weatherStatus();
  const { grids, sources } = fetching;
  const { wait, nextRefreshAt, ...quota } = fetching.quota;
  const { name, title, width, height } = map.region;
  return {
    ...display,
    layers: layersOf(map.settings.layers),
    region: { name, title, width, height },
    weather: {
      state,
      updatedAt: isoOrNull(updatedAt),
      error: problem?.message ?? null,
      method: grids?.shown ? 'grid' : 'points',
      gridError: errorOf(fetching, 'grid'),
      grids: grids
        ? {
            model: grids.shown?.model ?? null,
            run: isoOrNull(grids.shown?.runAt ?? null),
            megabytesToday: grids.megabytesToday,
            megabytesPerDay: grids.megabytesPerDay,
          }
        : null,
    },
    radar: {
      enabled: Boolean(map.settings.radar),
      seenUntil: isoOrNull(forecast?.fineRain?.seenUntil ?? null),
      error: errorOf(fetching, 'rain'),
      personalUseOnly: forecast?.fineRain && !forecast.fineRain.mayBePublished,
    },
    alerts: { enabled: Boolean(map.settings.alerts), error: errorOf(fetching, 'alerts') },
    air: { error: errorOf(fetching, 'fields') },
    sources,
    quota: {
      ...quota,
      nextRefreshAt: isoOrNull(nextRefreshAt),
      wait: wait ? { ...wait, until: isoTime(wait.until) } : null,
    },
    ...rest,
  };
}

const STATE_NOTES = { fresh: '', waiting: ' (waiting for weather)', stale: ' (old data)', demo: ' (DEMO)' };

function describeValues({ look }: LiveMap, { weather, layer, view, time }: Scene): string {
  if (view === 'forecast') return ', the hours ahead';
  if (!weather.forecast) return '';
  const unit = LAYERS[layer].unit(look.units);
  const [min, max] = extentOf(readField(weather.forecast, LAYERS[layer].field, time));
  return Number.isNaN(min) ? '' : `, ${formatNumber(min, unit)} to ${formatNumber(max, unit)} ${unit.symbol}`.trimEnd();
}

/** The picture in words, such as "Scotland: Temperature, 3 to 9 °C". */
export function describeScene(map: LiveMap, scene: Scene, power: boolean): string {
  const subject = `${LAYERS[scene.layer].title}${describeValues(map, scene)}${STATE_NOTES[scene.weather.state]}`;
  return `${map.region.title}: ${power ? subject : 'dark until a press'}`;
}
