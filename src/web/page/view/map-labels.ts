import type { LayerName } from '../../../render/layers.ts';
import { LAYERS } from '../../../render/layers.ts';
import { type Credit, creditsOf } from '../../../weather/model/forecast.ts';
import { linkOf } from '../../page-data.ts';
import { byId, choose, element, radios, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';

export function creditLink(credit: Credit): HTMLElement {
  const anchor = element('a', '', credit.credit);
  const link = linkOf(credit);
  anchor.setAttribute('rel', 'noreferrer');
  if (link) anchor.setAttribute('href', link);
  return anchor;
}

/** The parts of the page that change only with the map: its name, its credit and its layer buttons. */
export function showMapLabels({ region, forecast, layers }: ShownMap): void {
  document.title = `${region.title} · weathergrid`;
  setText('title', region.title);
  byId('credit').replaceChildren(...(forecast ? creditsOf(forecast.source).map(creditLink) : []));
  byId('readout').hidden = byId('timeline').hidden = !forecast;

  const group = byId('layers');
  const shown = () => radios('layer').filter((radio) => !radio.parentElement!.hidden);
  // Moving a button would take the keyboard's focus from it.
  if (String(shown().map((radio) => radio.value)) === String(layers)) return;
  for (const radio of shown()) radio.parentElement!.hidden = true;
  for (const layer of layers) {
    const label = group.querySelector(`[value="${layer}"]`)!.parentElement!;
    label.lastElementChild!.textContent = LAYERS[layer].title;
    label.hidden = false;
    group.append(label);
  }
}

export function showLayerChoice(layer: LayerName): void {
  choose('layer', layer);
  for (const radio of radios('layer')) radio.parentElement!.classList.toggle('chosen', radio.checked);
}
