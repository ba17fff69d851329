import { airAt, airBandWords } from '../../../outlook/air.ts';
import { fallAt } from '../../../outlook/spells.ts';
import { wordsIn } from '../../../outlook/words/list.ts';
import { cssColour } from '../../../render/colour/colour.ts';
import { scaleOf } from '../../../render/colour/scale.ts';
import { LAYER_NAMES, LAYERS, type LayerName, symbolOf } from '../../../render/layers.ts';
import {
  degreesFrom,
  type Forecast,
  type RainSource,
  rainSourceAt,
  readValue,
} from '../../../weather/model/forecast.ts';
import type { Field } from '../../../weather/model/quantities.ts';
import { formatNumber, toUnit } from '../../../weather/model/units.ts';
import { byId, element, setText } from '../dom.ts';
import type { ShownMap } from '../shown-map.ts';
import { compassWord, positionWords, withMinusSign } from '../words.ts';
import { drawChart } from './chart.ts';
import { positionOf } from './hours.ts';
import { townWords } from './towns.ts';

/** The outlook's chart shows these. */
const CHARTED_ABOVE: LayerName[] = ['temperature', 'precipitation'];

const RAIN_SOURCES: Record<RainSource, string> = {
  seen: 'seen by radar',
  nowcast: 'predicted from radar',
  blend: 'from radar and model',
  model: 'from the model',
};

/** As the panel writes it, but a page has room for tenths of a degree. */
function numberOf({ look }: ShownMap, layer: LayerName, value: number): string {
  const unit = LAYERS[layer].unit(look.units);
  const hasTenths = layer === 'temperature' && Number.isFinite(value);
  const text = hasTenths ? (Math.round(toUnit(value, unit) * 10) / 10).toFixed(1) : formatNumber(value, unit);
  return text === '--' ? '–' : withMinusSign(text);
}

function placeOf(map: ShownMap, n: number): string {
  const pixel = map.pixels[n]!;
  const position = positionWords(map.region.lat[pixel]!, map.region.lon[pixel]!);
  return [townWords(map, pixel), position].filter(Boolean).join(' · ');
}

/** The numbers and the chart for one layer at the nth lit pixel. It gives the function that moves them to a time. */
export function drawReadout(map: ShownMap, forecast: Forecast, layer: LayerName, n: number, stops: number[]) {
  const { field, leastSpan, trace } = LAYERS[layer];
  const { colourOf } = scaleOf(map.look, layer, forecast);
  const mark = drawChart({
    stops,
    values: stops.map((time) => readValue(forecast, field, time, n)),
    leastSpan: leastSpan / 2,
    isAmount: trace !== undefined,
    colourOf: (value) => cssColour(colourOf(value)),
    numberOf: (value) => numberOf(map, layer, value),
    words: map.words,
  });
  if (CHARTED_ABOVE.includes(layer)) byId('chart').toggleAttribute('hidden', true);
  const isListed = (name: LayerName) => name !== layer && LAYERS[name].field in forecast.fields;
  const others = LAYER_NAMES.filter(isListed).map((name) => ({ name, cell: element('dd', '') }));
  byId('values').replaceChildren(
    ...others.map(({ name, cell }) => element('div', '', element('dt', '', LAYERS[name].title), cell)),
  );
  const place = placeOf(map, n);
  setText('place', place);

  const words = wordsIn(map.look.language);
  return (time: number) => {
    const valueNow = (of: Field) => readValue(forecast, of, time, n);
    const wind = compassWord(degreesFrom(valueNow('windEast'), valueNow('windNorth')));
    const { kind = 'rain' } = fallAt(forecast, time, n);
    const quality = airAt(forecast, n, time);
    const airWords = quality ? `(${airBandWords(words, quality.index, quality.band)})` : '(no data)';
    // The list of the other values has no room for a band's words.
    const air = layer === 'air' ? airWords : '';
    const remarks: Partial<Record<LayerName, string>> = {
      wind,
      air,
      precipitation: kind === 'rain' ? '' : words.falls[kind].moderate,
    };
    const unitOf = (name: LayerName) => `${symbolOf(name, map.look.units, forecast)} ${remarks[name] ?? ''}`.trim();
    const wordsOf = (name: LayerName) => {
      const value = valueNow(LAYERS[name].field);
      return Number.isNaN(value) ? 'unknown' : `${numberOf(map, name, value)} ${unitOf(name)}`;
    };
    setText('reading', numberOf(map, layer, valueNow(field)));
    const source = field === 'precipitation' && forecast.fineRain && RAIN_SOURCES[rainSourceAt(forecast, time)(n)];
    setText('reading-note', source ? `${unitOf(layer)}, ${source}` : unitOf(layer));
    for (const { name, cell } of others) cell.textContent = wordsOf(name);
    mark(positionOf(stops, time), valueNow(field));
    return { value: wordsOf(layer), place };
  };
}
