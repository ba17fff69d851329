import { airBandWords } from '../../../outlook/air.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import { type ColourKey, colourKey } from '../../../render/colour-key.ts';
import type { LayerName } from '../../../render/layers.ts';
import { AIR_SCALES } from '../../../weather/model/air.ts';
import { floatsOf } from '../../../weather/model/series.ts';
import { byId, element, setText, tick } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { withMinusSign } from '../words.ts';

export function paintColours(canvas: HTMLCanvasElement, colours: string[]): void {
  Object.assign(canvas, { width: colours.length, height: 1 });
  const context = canvas.getContext('2d')!;
  for (const [cell, colour] of colours.entries()) {
    context.fillStyle = colour;
    context.fillRect(cell, 0, 1, 1);
  }
}

export const scaleTicks = (ticks: ColourKey['ticks']) => ticks.map(({ at, label }) => tick(at, withMinusSign(label)));

function bandLabel(colour: string, words: string): HTMLElement {
  const dot = element('i', '');
  dot.style.background = colour;
  return element('span', '', dot, words);
}

export function showScale({ look, forecast }: ShownMap, layer: LayerName): void {
  const { title, unit, colours, snow, ticks, bands = [] } = colourKey(look, layer, forecast);
  const hasSnow = Boolean(snow && forecast && floatsOf(forecast.fields.snow).some((rate) => rate > 0));
  byId('scale').hidden = !forecast || (layer === 'air' && !forecast.airIndex);
  byId('scale').ariaLabel =
    `Colour scale of ${title}, marked from ${ticks[0]?.label} to ${ticks.at(-1)?.label} ${unit}`;
  byId('scale').classList.toggle('snowless', !hasSnow);
  paintColours(byId('scale-colours'), colours);
  if (snow) paintColours(byId('scale-snow'), snow);
  setText('scale-unit', unit);
  byId('scale-ticks').replaceChildren(...scaleTicks(ticks));
  const index = forecast?.airIndex ?? 'us';
  const names = AIR_SCALES[index].bands.map(({ name }) => airBandWords(wordsIn(look.language), index, name));
  byId('scale-bands').replaceChildren(...bands.map((colour, band) => bandLabel(colour, names[band]!)));
}
