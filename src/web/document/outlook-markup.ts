import { outlookAt, outlookPlace } from '../../outlook/outlook.ts';
import { wordsIn } from '../../outlook/words/list.ts';
import type { Region } from '../../region/region.ts';
import type { Look } from '../../render/look.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import { stateOf } from '../../weather/model/weather.ts';
import { html, type Markup } from './html.ts';
import { icon } from './icons.ts';

/** The script fills this in. */
export const outlookCard = html`<section id="outlook" class="card outlook scripted" aria-label="Outlook" hidden>
  <p class="outlook-place">${icon('place')}<strong id="outlook-place"></strong>
    <span id="place-hint"></span><button id="place-reset" type="button" hidden></button></p>
  <p id="place-off-map" class="outlook-details" hidden></p>
  <div class="outlook-lead">
    <h2 id="headline"></h2>
    <p id="outlook-now" class="outlook-now"><strong id="temperature-now"></strong> <span id="now-word"></span></p>
  </div>
  <p id="outlook-details" class="outlook-details"></p>
  <div id="warnings" class="warnings" hidden>${icon('warning')}<ul id="warning-list" aria-label="Warnings"></ul><small id="not-official"></small></div>
  <div id="day" class="day"><svg id="day-chart" class="day-chart" role="img"></svg></div>
  <p id="zone" class="zone"></p>
</section>`;

/** The outlook for a browser without scripts. It does not move on with the clock, so it says when it was made. */
export function stillOutlook(region: Region, look: Look, forecast: Forecast | null, now: number): Markup {
  if (!forecast) return html``;
  const { timeZone = 'UTC', timeFormat, language = 'en' } = look;
  const { locale, card, notOfficial, has12HourClock } = wordsIn(language);
  const remark = { fresh: '', demo: ` (${card.simulated})`, stale: ` (${card.stale})` }[stateOf(forecast, now)];
  const { n, isHome } = outlookPlace(region, look.home);
  const { headline, temperature, warnings } = outlookAt(forecast, n, now, { ...look, timeZone });
  const hourCycle = has12HourClock && timeFormat === '12h' ? 'h12' : 'h23';
  const time = new Intl.DateTimeFormat(locale, { timeZone, hourCycle, dateStyle: 'full', timeStyle: 'short' }).format(
    now,
  );
  const list = warnings.map(({ text }) => html`<li>${text}</li>`);
  return html`<section class="card outlook" lang="${language}" aria-label="${card.title}">
  <p class="outlook-details">${card.asOf(isHome ? card.home : card.middle, time, timeZone)}${remark}</p>
  <h2>${headline}</h2>
  <p class="outlook-details">${temperature?.text}</p>
  ${list.length > 0 && html`<div class="warnings">${icon('warning')}<ul>${list}</ul><small>${notOfficial}</small></div>`}
</section>`;
}
