// Whether a map uses grids at all. The rest of this folder is loaded only when it does.
import type { Region } from '../../../region/region.ts';
import type { Demand } from '../../demand.ts';
import { GRID_MEGABYTES_PER_DAY, type GridModelName } from '../../settings.ts';
import { leavesGaps, planProvider } from '../points/plan.ts';
import { baseUrl } from '../points/providers/provider.ts';

const BUCKET = 'https://openmeteo.s3.amazonaws.com';

/** How one map uses a bucket of whole model grids, which costs bytes rather than calls. */
export interface GridPlan {
  address: string;
  /** Default: chosen for the map. */
  model?: GridModelName;
  bytesPerDay: number;
  /** How many maps share those bytes. */
  sharedBy?: number;
  /** For a command that is run on a schedule, and may find no cache: each run may have to download afresh. */
  downloadsPerDay?: number;
}

/** Undefined when grids are off, or when points sample every pixel on show. */
export function planGrids(region: Region, demand: Demand): GridPlan | undefined {
  const { kind, url, apiKey, models } = demand.settings.provider;
  // Whoever names a server, a key or a model has chosen where the weather comes from.
  const isFreeService = kind === 'open-meteo' && !url && !apiKey && !models && !demand.provider;
  const { grids = isFreeService } = demand.settings.provider;
  const points = planProvider(region, demand);
  if (!grids || points.service.kind !== 'points') return undefined;
  const { url: address = BUCKET, model, megabytesPerDay = GRID_MEGABYTES_PER_DAY } = grids === true ? {} : grids;
  // Only a grid has the rain beyond the outline.
  if (!leavesGaps(points) && !model && !(demand.outside && region.lit.includes(0))) return undefined;
  return {
    address: baseUrl(address, /\/data_spatial(\/.*)?$/),
    model,
    bytesPerDay: megabytesPerDay * 1e6,
    sharedBy: demand.maps.length,
    downloadsPerDay: demand.schedule?.runsPerDay,
  };
}
