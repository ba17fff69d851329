import { MINUTE } from '../../../base/clock.ts';
import type { Forecast } from '../../../weather/model/forecast.ts';
import { stateOf } from '../../../weather/model/weather.ts';
import { DATA_FILE, unwrapSiteData } from '../../../weather/site-data/site-data.ts';
import type { PageData } from '../../page-data.ts';
import { createAddressWriter, selectionIn } from '../address.ts';
import { SIMULATED_NOTICE, type StatusLine, showStatusLine } from '../masthead.ts';
import { openMap, type ShownMap } from '../shown-map.ts';
import { createViewer } from '../view/viewer.ts';
import { relativeWords, updatedWords } from '../words.ts';

const LOOK_AGAIN_AFTER = 10 * MINUTE;

function loadAsScript(): Promise<unknown> {
  const script = Object.assign(document.createElement('script'), { src: DATA_FILE });
  return new Promise((resolve) => {
    Object.assign(window, { weathergridData: resolve });
    script.onload = script.onerror = () => resolve(null);
    document.head.append(script);
  }).finally(() => script.remove());
}

/** `no-cache` asks the host whether the data has changed, whatever lifetime the host gave it. */
async function loadData(): Promise<PageData> {
  const data =
    location.protocol === 'file:'
      ? await loadAsScript()
      : unwrapSiteData(await (await fetch(DATA_FILE, { cache: 'no-cache' })).text());
  if (!data) throw new Error(`${DATA_FILE} is missing or damaged.`);
  return data as PageData;
}

function statusLineOf(forecast: Forecast, now: number): StatusLine {
  const { source, fetchedAt, validFrom, validUntil } = forecast;
  const age = updatedWords(fetchedAt, now);
  const simulated = source.simulated ? ` ${SIMULATED_NOTICE}` : '';
  if (now > validUntil) {
    const notice = `The data ran out ${relativeWords(validUntil, now)}. This is not the present weather.${simulated}`;
    return { tone: 'bad', badge: 'Out of date', age, notice };
  }
  if (now < validFrom) {
    return {
      tone: 'warn',
      badge: 'Not yet',
      notice: `The data starts later. Is this device's clock right?${simulated}`,
    };
  }
  if (source.simulated) return { tone: 'simulated', badge: 'Demo', age, notice: SIMULATED_NOTICE };
  if (stateOf(forecast, now) === 'stale') {
    const notice = `This forecast was fetched ${relativeWords(fetchedAt, now)}, and has not been renewed since.`;
    return { tone: 'warn', badge: 'Stale', age, notice };
  }
  return { tone: 'good', badge: 'Current', age };
}

/** The exported site. It keeps looking for new data, so that it can stay open on a wall. */
export function startSitePage(): void {
  let map: ShownMap | undefined;
  const viewer = createViewer({
    onSelect: createAddressWriter(),
    onDraw: () => map?.forecast && showStatusLine(statusLineOf(map.forecast, Date.now())),
  });
  const followAddress = () => map && viewer.setSelection(selectionIn(location.hash, map.layers));

  async function load(): Promise<void> {
    if (map && document.hidden) return;
    try {
      const isFirst = !map;
      map = await openMap(await loadData());
      viewer.setMap(map);
      if (isFirst) followAddress();
    } catch (error) {
      // With data on show, a failure changes nothing: its age is shown, and so is its running out.
      const notice = `The weather could not be loaded. ${(error as Error).message}`;
      if (!map) showStatusLine({ tone: 'bad', badge: 'No data', notice });
    }
  }

  addEventListener('hashchange', followAddress);
  document.addEventListener('visibilitychange', load);
  setInterval(load, LOOK_AGAIN_AFTER);
  load();
}
