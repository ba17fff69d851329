import { colourKey } from '../../../render/colour-key.ts';
import { LAYER_NAMES, type LayerName } from '../../../render/layers.ts';
import { createRenderer } from '../../../render/renderer.ts';
import { stateOf } from '../../../weather/model/weather.ts';
import { element } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { paintColours, scaleTicks } from '../view/scale-bar.ts';
import type { LiveState } from './dialog.ts';
import type { Slot } from './fields.ts';
import { control, ledPicture } from './parts.ts';

const MAP_SIDE = 96;

function previewOf({ region, look, forecast }: ShownMap, layer: LayerName): Node[] {
  const { title, colours, ticks, unit } = colourKey(look, layer, forecast);
  const bar = control('canvas', { role: 'img', ariaLabel: `The colours of ${title}` });
  paintColours(bar, colours);
  const marks = element('div', 'ticks', ...scaleTicks(ticks));
  const key = element('div', 'colour-key', element('small', '', unit), bar, marks);
  if (!forecast) return [key];
  const time = Date.now();
  const weather = { state: stateOf(forecast, time), forecast, problem: null };
  return [
    ledPicture(
      createRenderer(region, { ...look, legend: false }).render({ weather, layer, view: 'now', time }),
      MAP_SIDE,
    ),
    key,
  ];
}

/** Each layer's map and scale beside its colours, as the service has them now. */
export function colourPreviews(live: LiveState) {
  const boxes = new Map<LayerName, HTMLElement>();
  let drawn: ShownMap | undefined;
  return {
    previewFor({ name }: Slot): Node[] {
      const layer = LAYER_NAMES.find((each) => name === `display.scales.${each}`);
      if (layer && !boxes.has(layer)) boxes.set(layer, element('div', 'colour-preview'));
      return layer ? [boxes.get(layer)!] : [];
    },
    refresh(): void {
      const map = live.map();
      if (!map || map === drawn) return;
      drawn = map;
      for (const [layer, box] of boxes) box.replaceChildren(...previewOf(map, layer));
    },
  };
}
