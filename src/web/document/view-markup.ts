import { LAYER_NAMES } from '../../render/layers.ts';
import { type Attribution, creditsOf } from '../../weather/model/forecast.ts';
import { linkOf } from '../page-data.ts';
import { html, type Markup } from './html.ts';
import { icon } from './icons.ts';
import { outlookCard } from './outlook-markup.ts';

export interface ViewParts {
  title: string;
  /** What a browser without scripts shows in place of the LEDs. */
  still: Markup;
  /** What it shows in place of the outlook. */
  stillOutlook: Markup;
  source?: Attribution;
  /** What this role adds beside the title. */
  tools?: Markup;
  /** What this role adds below the read-out. */
  cards?: Markup;
  /** Links to the pictures that can be embedded. */
  pictures?: Markup;
}

function credits(source: Attribution): Markup[] {
  return creditsOf(source).map((each) => {
    const link = linkOf(each);
    return html`<a rel="noreferrer" ${link && html`href="${link}"`}>${each.credit}</a>`;
  });
}

const layerChoices = LAYER_NAMES.map(
  (name) =>
    html`<label class="layer" hidden><input type="radio" name="layer" value="${name}">${icon(name)}<span></span></label>`,
);

const snippet = (kind: string, label: string) =>
  html`<div class="snippet scripted"><label for="embed-${kind}">${label}</label>
    <button id="embed-${kind}-copy" type="button" aria-label="Copy the ${kind}'s code">Copy</button>
    <textarea id="embed-${kind}" rows="3" readonly></textarea></div>`;

/** The part of the page that both roles share. The script finds its elements by id. */
export function viewMarkup({ title, still, stillOutlook, source, tools, cards, pictures }: ViewParts): Markup {
  return html`<main>
<header class="masthead">
  <h1 id="title">${title}</h1>
  <p class="byline scripted"><span id="badge" class="badge">Loading</span><span id="age"></span><a id="full-page" target="_blank" rel="noopener">Full page</a></p>
  <div class="tools"><select id="visitor-units" aria-label="Show values in" hidden></select>${tools}</div>
  <p id="notice" class="notice" role="status"></p>
</header>
<noscript class="still-outlook">${stillOutlook}</noscript>
${outlookCard}
<section class="room" aria-label="Map">
  <div id="layers" class="layers scripted" role="radiogroup" aria-label="Layer">${layerChoices}</div>
  <noscript>${still}</noscript>
  <div id="stage" class="stage scripted">
    <canvas id="ambience" class="ambience" aria-hidden="true"></canvas>
    <div id="board" class="board" tabindex="0" role="application" aria-roledescription="map"
      aria-label="Weather map. The arrow keys pick the place.">
      <canvas id="bloom" class="bloom" aria-hidden="true"></canvas>
      <canvas id="leds" role="img"></canvas>
      <div id="town-labels" class="town-labels" aria-hidden="true"></div>
      <div id="cursor" class="cursor" hidden><span id="cursor-value"></span></div>
    </div>
  </div>
  <div id="scale" class="scale scripted" role="img" hidden>
    <canvas id="scale-snow" class="snow"></canvas><span class="snow">snow</span>
    <canvas id="scale-colours"></canvas><span id="scale-unit"></span><div id="scale-ticks"></div>
    <div id="scale-bands"></div>
  </div>
  <div id="timeline" class="timeline scripted" hidden>
    <button id="play" class="play" type="button" aria-label="Play the forecast">${icon('play')}${icon('pause')}</button>
    <p class="moment"><strong id="moment"></strong><span id="moment-offset"></span></p>
    <div class="track">
      <input id="hour" type="range" min="0" max="0" value="0" aria-label="Time"><div id="hour-ticks" aria-hidden="true"></div>
    </div>
    <button id="to-now" class="quiet" type="button">Now</button>
  </div>
  <p id="credit" class="credit">${source && credits(source)}</p>
</section>
<div class="side">
  <section id="readout" class="card readout scripted" aria-labelledby="place" hidden>
    <h2 id="place"></h2>
    <p class="reading"><strong id="reading"></strong><span id="reading-note"></span></p>
    <svg id="chart" class="chart" role="img" viewBox="0 0 320 96"></svg>
    <dl id="values" class="values"></dl>
    <div id="town-finder" class="town-finder" hidden>
      <input id="town-search" type="search" list="town-list" placeholder="Find a town" aria-label="Find a town" autocomplete="off">
      <datalist id="town-list"></datalist>
      <label><input id="town-names" type="checkbox" checked>Names</label>
      <p id="town-note" role="status"></p>
      <small>Towns: GeoNames, CC BY 4.0</small>
    </div>
    <p id="spoken" class="unseen" aria-live="polite"></p>
  </section>
  ${cards}
  <details class="card${!pictures && ' scripted'}"><summary>Embed this map</summary>
    ${snippet('frame', 'As a frame, 700 × 450')}${snippet('picture', 'As a picture')}
    <p id="embed-note" class="legend" role="status"></p>
    ${pictures}
  </details>
</div>
</main>`;
}
