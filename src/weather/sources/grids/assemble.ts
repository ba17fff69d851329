import type { Compute } from '../../jobs.ts';
import { type Forecast, withCredits } from '../../model/forecast.ts';
import { FIELDS, factsOf } from '../../model/quantities.ts';
import { OPEN_METEO_CREDIT } from '../points/providers/open-meteo.ts';
import { creditOf, MODELS, type ModelName } from './models.ts';
import type { PackedPlanes } from './pack.ts';
import { type Planes, planeLength, type Target } from './planes.ts';

export interface GridHour {
  time: number;
  planes: PackedPlanes;
  /** The runs that went into it. */
  runs: { model: ModelName; runAt: number }[];
}

/** Credits the newest run of each model. */
function sourceOf(hours: GridHour[]): Forecast['source'] {
  const newest = new Map<ModelName, number>();
  for (const { model, runAt } of hours.flatMap(({ runs }) => runs)) {
    newest.set(model, Math.max(newest.get(model) ?? 0, runAt));
  }
  const credits = [...newest].map(([model, runAt]) => creditOf(MODELS[model], runAt));
  return withCredits(OPEN_METEO_CREDIT, credits);
}

/** The forecast of some hours, in order; none if one of them is damaged. */
export async function assemble(
  target: Target,
  hours: GridHour[],
  fetchedAt: number,
  compute: Compute,
): Promise<Forecast | undefined> {
  const { region, pixels, litCount } = target;
  const fields: Partial<Forecast['fields']> = {};
  const unlit: Planes = {};
  // A job for each field keeps the copy of its input small.
  for (const field of FIELDS) {
    const texts = hours.map(({ planes }) => planes[field]);
    if (factsOf(field).optional && !texts.some(Boolean)) continue;
    const series = await compute('unpackSeries', field, texts, planeLength(target, field), litCount);
    if (!series) return undefined;
    fields[field] = series.lit;
    unlit[field] = series.unlit;
  }
  const times = hours.map(({ time }) => time);
  return {
    gridId: region.gridId,
    pixelCount: litCount,
    times,
    fields: fields as Forecast['fields'],
    ...(pixels.length > litCount && { outside: { precipitation: unlit.precipitation!, snow: unlit.snow! } }),
    validFrom: times[0]!,
    validUntil: times.at(-1)!,
    fetchedAt,
    source: sourceOf(hours),
  };
}
