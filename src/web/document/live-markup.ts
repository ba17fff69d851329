import { html, type Markup } from './html.ts';
import { icon } from './icons.ts';

const choice = (name: string, value: string, label: string | Markup) =>
  html`<label><input type="radio" name="${name}" value="${value}"><span>${label}</span></label>`;

export const setupButton = html`<button id="open-setup" class="scripted" type="button">Set up</button>`;

/** The script builds its screens. */
const setupDialog = html`<dialog id="setup" aria-labelledby="setup-title">
  <header>
    <button id="setup-back" class="quiet sign" type="button" aria-label="Back" hidden>${icon('back')}</button>
    <h2 id="setup-title" tabindex="-1">Set up</h2>
    <button id="setup-close" class="quiet sign" type="button" aria-label="Close">${icon('close')}</button>
  </header>
  <div id="setup-body"></div>
  <footer>
    <p id="setup-error" class="fault" role="alert"></p>
    <p id="setup-note" role="status"></p>
    <button id="setup-undo" class="quiet" type="button" hidden>Undo</button>
    <button id="setup-action" class="primary" type="button" hidden></button>
  </footer>
</dialog>`;

/** What the live page has and a site has not: the controls, the state of the service, and set-up. */
export function liveCards(needsToken: boolean): Markup {
  return html`<section id="panel" class="card scripted" aria-labelledby="panel-title" ${needsToken && html`data-needs-token`}>
  <h2 id="panel-title">Panel</h2>
  <form id="unlock" class="unlock" hidden>
    <label for="token">Changes need the token: <code>web.token</code> in the settings, or else the file <code>cache/web-token</code>.</label>
    <input value="weathergrid" autocomplete="username" hidden>
    <input id="token" type="password" placeholder="Token" autocomplete="current-password" required>
    <button class="primary">Unlock</button>
  </form>
  <p id="off-reason" class="legend" role="status"></p>
  <fieldset id="controls" class="rows">
    <label>Power<input id="power" class="switch" type="checkbox" role="switch"></label>
    <div><label for="brightness">Brightness</label><input id="brightness" type="range" min="0" max="100"><span id="percent" aria-hidden="true"></span></div>
    <div id="auto-row" role="radiogroup" aria-label="Choice of layer" hidden>Layer<div class="choices">${choice('layer-mode', 'auto', 'Auto')}${choice('layer-mode', 'manual', 'Manual')}</div></div>
    <div id="view-row" role="radiogroup" aria-label="View">View<div class="choices">${choice('view', 'now', 'Now')}${choice('view', 'forecast', 'Forecast loop')}</div></div>
    <div class="actions">
      <button id="refresh" type="button">Refresh weather</button>
    </div>
  </fieldset>
  <p id="panel-note" class="legend" role="status"></p>
  <p id="panel-error" class="fault" role="alert"></p>
</section>
<section class="card scripted" aria-labelledby="service-title">
  <h2 id="service-title">Service</h2>
  <p id="settings-error" class="fault" role="alert"></p>
  <ul class="rows">
    <li><span id="quota-name"></span><span id="quota"></span><div id="quota-meter" class="meter"></div></li>
    <li id="grids-row" hidden>Model grids<span id="grids"></span><small id="grids-note"></small></li>
    <li id="radar-row" hidden>Radar<span id="radar"></span><small id="radar-note"></small></li>
    <li id="air-row" hidden>Air quality<small id="air-error" class="fault"></small></li>
    <li id="plan-row">Next refresh<span id="next-refresh"></span><small id="plan"></small></li>
  </ul>
  <ul id="outputs" class="rows" aria-label="Outputs"></ul>
</section>
${setupDialog}`;
}
