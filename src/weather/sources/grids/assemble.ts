import type { Work } from '../../../base/slices.ts';
import { type Attribution, type Forecast, RAIN_FIELDS, withCredits } from '../../model/forecast.ts';
import type { Field } from '../../model/quantities.ts';
import { OPEN_METEO_CREDIT } from '../points/providers/open-meteo.ts';
import { creditOf, MODELS, type ModelName } from './models.ts';
import type { Planes, Target } from './read-model.ts';

export interface GridHour {
  planes: Planes;
  /** The runs that went into it. */
  runs: { model: ModelName; runAt: number }[];
}

/** Gathers hours, in order, into a Forecast. Each is copied into its place at once, so that none need be kept. */
export function createAssembly({ region, pixels, litCount }: Target, times: number[]) {
  const unlitCount = pixels.length - litCount;
  const unknown = (count: number) => new Float32Array(count * times.length).fill(Number.NaN);
  const fields: Partial<Record<Field, Float32Array>> = {};
  const outside = unlitCount > 0 ? { precipitation: unknown(unlitCount), snow: unknown(unlitCount) } : undefined;
  /** The newest run of each model that has gone into it. */
  const runs = new Map<ModelName, number>();
  let steps = 0;

  return {
    steps: () => steps,
    *add(hour: GridHour): Work {
      for (const [field, plane] of Object.entries(hour.planes) as [Field, Float32Array | undefined][]) {
        if (!plane) continue;
        fields[field] ??= unknown(litCount);
        fields[field].set(plane.subarray(0, litCount), steps * litCount);
        yield;
      }
      for (const field of RAIN_FIELDS) {
        outside?.[field].set(hour.planes[field]?.subarray(litCount) ?? [], steps * unlitCount);
      }
      for (const { model, runAt } of hour.runs) runs.set(model, Math.max(runs.get(model) ?? 0, runAt));
      steps++;
    },
    /** Of the hours so far. */
    forecast(fetchedAt: number): Forecast {
      const cut = <Planes extends object>(planes: Planes, count: number) =>
        Object.fromEntries(
          Object.entries(planes).map(([name, all]) => [name, all.subarray(0, steps * count)]),
        ) as Planes;
      const credit = (source: Attribution, [model, runAt]: [ModelName, number]) =>
        withCredits(source, [creditOf(MODELS[model], runAt)]);
      return {
        gridId: region.gridId,
        pixelCount: litCount,
        times: times.slice(0, steps),
        fields: cut(fields, litCount) as Forecast['fields'],
        ...(outside && { outside: cut(outside, unlitCount) }),
        validFrom: times[0]!,
        validUntil: times[steps - 1]!,
        fetchedAt,
        source: [...runs].reduce(credit, OPEN_METEO_CREDIT),
      };
    },
  };
}
