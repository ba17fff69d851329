import { HOUR, MINUTE } from '../../base/clock.ts';
import { outlookPlace } from '../../outlook/outlook.ts';
import { LEAST_RAIN, precipitationAhead } from '../../outlook/spells.ts';
import { DEFAULT_THRESHOLDS, hazardsOf } from '../../outlook/warnings.ts';
import { litPixels, type Region } from '../../region/region.ts';
import { LAYER_NAMES, type LayerName } from '../../render/layers.ts';
import type { Look } from '../../render/look.ts';
import { placesOf, setPlace, squaredKm } from '../../weather/maths/sphere.ts';
import { covers, type Forecast, readValue } from '../../weather/model/forecast.ts';

/** What `layers` in the settings may hold. */
export type LayerChoice = LayerName | 'auto';
export const LAYER_CHOICES: LayerChoice[] = [...LAYER_NAMES, 'auto'];

const AUTO_LAYERS: LayerName[] = ['temperature', 'precipitation', 'wind'];

/** Those that `auto` may show are added, so that a press can reach them. */
export function choicesOf(listed: readonly LayerChoice[]): LayerChoice[] {
  return [...new Set([...listed, ...(listed.includes('auto') ? AUTO_LAYERS : [])])];
}

/** Every layer that can come on show. */
export const layersOf = (listed: readonly LayerChoice[]) => choicesOf(listed).filter((choice) => choice !== 'auto');

/** It takes more to bring a layer on than to keep it, so that weather on the edge does not make it come and go. */
const TO_BEGIN = { km: 25, wetShare: 0.05, lead: 2 * HOUR, galeShare: 1 };
const TO_STAY = { km: 40, wetShare: 0.01, lead: 3 * HOUR, galeShare: 0.85 };
const SHORTEST_SHOW = 15 * MINUTE;

/** The lit pixels within `km` of the nth, by their numbers. */
function pixelsNear(region: Region, n: number, km: number): number[] {
  const pixels = litPixels(region);
  const centre = placesOf([{ lat: region.lat[pixels[n]!]!, lon: region.lon[pixels[n]!]! }]);
  const place = new Float64Array(3);
  return [...pixels.keys()].filter((other) => {
    setPlace(place, 0, region.lat[pixels[other]!]!, region.lon[pixels[other]!]!);
    return squaredKm(place, 0, centre, 0) <= km ** 2;
  });
}

/** Gives the layer that matters at home, knowing which is on show. */
export function layerChooser(region: Region, look: Pick<Look, 'home' | 'thresholds' | 'units'>) {
  const { n } = outlookPlace(region, look.home);
  const near = new Map([TO_BEGIN, TO_STAY].map((rule) => [rule, pixelsNear(region, n, rule.km)]));
  const gale = look.thresholds?.gusts || DEFAULT_THRESHOLDS.gusts;

  function isRainNear(forecast: Forecast, now: number, rule: typeof TO_BEGIN): boolean {
    const pixels = near.get(rule)!;
    const wet = pixels.filter((pixel) => readValue(forecast, 'precipitation', now, pixel) >= LEAST_RAIN);
    const [spell] = precipitationAhead(forecast, n, now).spells;
    return wet.length >= pixels.length * rule.wetShare || (spell !== undefined && spell.from <= now + rule.lead);
  }

  function isGale(forecast: Forecast, now: number, rule: typeof TO_BEGIN): boolean {
    const thresholds = { gusts: gale * rule.galeShare };
    const [next] = hazardsOf('gusts', forecast, n, now, { units: look.units, thresholds }) ?? [];
    return next !== undefined && next.from <= now + rule.lead;
  }

  return (forecast: Forecast | null, now: number, shown?: LayerName): LayerName => {
    if (!forecast || !covers(forecast, now)) return shown ?? 'temperature';
    if (isRainNear(forecast, now, shown === 'precipitation' ? TO_STAY : TO_BEGIN)) return 'precipitation';
    return isGale(forecast, now, shown === 'wind' ? TO_STAY : TO_BEGIN) ? 'wind' : 'temperature';
  };
}

/** The `auto` layer of a running map. It is cheap enough to ask for every frame. */
export function createAutoLayer(region: Region, look: Look) {
  let choose: ReturnType<typeof layerChooser> | undefined;
  let layer: LayerName = 'temperature';
  let shownAt = -Infinity;
  // A map that is not on show must not keep an old forecast in memory.
  let last: { forecast: WeakRef<Forecast> | null; minute: number } | undefined;
  return (forecast: Forecast | null, now: number): LayerName => {
    const minute = Math.floor(now / MINUTE);
    const isHeld = Math.abs(now - shownAt) < SHORTEST_SHOW;
    if (isHeld || (last?.minute === minute && (last.forecast?.deref() ?? null) === forecast)) return layer;
    choose ??= layerChooser(region, look);
    const next = choose(forecast, now, layer);
    if (next !== layer) shownAt = now;
    layer = next;
    last = { forecast: forecast && new WeakRef(forecast), minute };
    return layer;
  };
}
