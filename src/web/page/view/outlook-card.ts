import { type Outlook, outlookAt } from '../../../outlook/outlook.ts';
import { outlookSentences } from '../../../outlook/sentences.ts';
import { WARNING_KINDS } from '../../../outlook/warnings.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import { covers, readValue } from '../../../weather/model/forecast.ts';
import { formatNumber, UNITS } from '../../../weather/model/units.ts';
import { byId, element, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { withMinusSign } from '../words.ts';
import { drawDayChart } from './day-chart.ts';
import { placeWords, type ShownPlace } from './place.ts';

/** In characters. At full size, more than this would push the warnings off a phone's first screen. */
const LONG_HEADLINE = 110;

/** A calm day is named so only when it is known. */
function calmWords({ warnings, temperature, checked }: Outlook, { look }: ShownMap, now: number): string {
  if (warnings.length > 0 || !temperature || checked.length === 0) return '';
  const unknown = WARNING_KINDS.filter((kind) => look.thresholds?.[kind] !== false && !checked.includes(kind));
  return outlookSentences(look, now).calm(unknown);
}

function showPlace(map: ShownMap, place: ShownPlace): void {
  const { card } = wordsIn(map.look.language);
  setText('place-hint', card.pick);
  setText('place-off-map', card.offMap);
  setText('outlook-place', placeWords(map, place));
  setText('place-reset', map.look.home ? card.backHome : card.reset);
  byId('place-reset').hidden = place.kind !== 'picked' && !place.isPickOffMap;
  byId('place-hint').hidden = !byId('place-reset').hidden;
  byId('place-off-map').hidden = !place.isPickOffMap;
}

/** The outlook and the chart for one place. It gives the function that marks the slider's time on the chart. */
export function showOutlook(map: ShownMap, place: ShownPlace, now: number): (time: number) => void {
  const { forecast, look, words } = map;
  byId('outlook').hidden = !forecast;
  if (!forecast) return () => {};
  const outlook = outlookAt(forecast, place.n, now, look);
  const isCovered = covers(forecast, now);
  const unit = UNITS.temperature[look.units.temperature];
  const temperature = readValue(forecast, 'temperature', now, place.n);
  const calm = calmWords(outlook, map, now);

  const { card, notOfficial } = wordsIn(look.language);
  // The rest of the page is in English, and a screen reader must know where that ends.
  byId('outlook').lang = look.language ?? 'en';
  byId('outlook').ariaLabel = card.title;
  byId('warning-list').ariaLabel = card.warnings;
  setText('now-word', card.now);
  setText('not-official', notOfficial);
  showPlace(map, place);
  setText('headline', isCovered ? outlook.headline : card.noForecast);
  byId('headline').classList.toggle('long', outlook.headline.length > LONG_HEADLINE);
  byId('outlook-details').replaceChildren(
    outlook.temperature?.text ?? '',
    element('span', 'all-clear', calm && ` ${calm}`),
  );
  setText('temperature-now', `${withMinusSign(formatNumber(temperature, unit))}°`);
  byId('outlook-now').hidden = Number.isNaN(temperature);
  byId('warnings').hidden = outlook.warnings.length === 0;
  byId('warning-list').replaceChildren(...outlook.warnings.map(({ text }) => element('li', '', text)));
  setText('zone', words.zoneNote(now));
  byId('day').hidden = !isCovered;
  return isCovered ? drawDayChart(map, forecast, { n: place.n, now, outlook }) : () => {};
}
