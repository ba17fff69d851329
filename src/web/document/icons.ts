import { LAYERS, type LayerName } from '../../render/layers.ts';
import { html, type Markup } from './html.ts';

/** Strokes on a 24 by 24 square. */
const PATHS = {
  play: 'M8.5 5.5v13l10-6.5z',
  pause: 'M8 6h2v12H8zM14 6h2v12h-2z',
  back: 'M14.5 6l-6 6 6 6',
  close: 'M6 6l12 12M18 6 6 18',
  warning: 'M12 4 2.5 20h19zM12 10v4.5M12 17.2v.1',
  place: 'M12 21c4.3-4.3 6.5-7.9 6.5-11a6.5 6.5 0 0 0-13 0c0 3.1 2.2 6.7 6.5 11zM10 10a2 2 0 1 0 4 0 2 2 0 0 0-4 0',
};

const isLayer = (name: string): name is LayerName => name in LAYERS;

export function icon(name: keyof typeof PATHS | LayerName): Markup {
  const path = isLayer(name) ? LAYERS[name].pageIcon : PATHS[name];
  return html`<svg class="icon icon-${name}" viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;
}
