// Whether a map uses grids at all. The rest of this folder is loaded only when it does.

import type { Region } from '../../../region/region.ts';
import { GRID_MEGABYTES_PER_DAY, type ProviderSettings } from '../../settings.ts';
import type { GridSource } from '../../source.ts';
import { leavesGaps, type Plan, type PlanOptions } from '../points/plan.ts';
import { baseUrl } from '../points/providers/provider.ts';

const BUCKET = 'https://openmeteo.s3.amazonaws.com';

export interface GridOptions extends PlanOptions {
  /** Rain and snow are shown beyond the outline too, where only a grid has them. */
  outside?: boolean;
}

/** The grids to use beside the plan for points; none when they are off, or when points sample every pixel on show. */
export function gridSourceOf(
  region: Region,
  provider: ProviderSettings,
  plan: Plan,
  options: GridOptions,
): GridSource | undefined {
  const { kind, url, apiKey, models } = provider;
  // Whoever names a server, a key or a model has chosen where the weather comes from.
  const isFreeService = kind === 'open-meteo' && !url && !apiKey && !models && !options.provider;
  const { grids = isFreeService } = provider;
  if (!grids || plan.source.kind !== 'points') return undefined;
  const { url: address = BUCKET, model, megabytesPerDay = GRID_MEGABYTES_PER_DAY } = grids === true ? {} : grids;
  if (!leavesGaps(plan) && !model && !(options.outside && region.lit.includes(0))) return undefined;
  return {
    kind: 'grid',
    address: baseUrl(address, /\/data_spatial(\/.*)?$/),
    model,
    bytesPerDay: megabytesPerDay * 1e6,
    sharedBy: options.sharedBy,
    downloadsPerDay: options.schedule?.runsPerDay,
  };
}
