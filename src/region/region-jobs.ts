// What the running map needs of the atlas and the boundary readers. They are large, so a child process holds them.
import { SECOND } from '../base/clock.ts';
import { runInChild } from '../system/child-job.ts';
import type { Landmarks } from './landmarks/landmarks.ts';
import type { PrecomputeRequest } from './precompute.ts';
import type { Pixels, Position } from './region.ts';
import type { Found } from './search.ts';

/** Ample for a Pi Zero, and less than the web server waits on a quiet connection. */
const TIME_LIMIT = 45 * SECOND;

/** A map that has no name yet. */
export type MapRequest = Omit<PrecomputeRequest, 'name'>;

export interface Preview {
  width: number;
  height: number;
  title: string;
  /** A string of `#` and `.` for each row. */
  mask: string[];
  /** For a map around a place, on which all is lit: its water, coasts and borders. */
  surface?: string[];
  notes: string[];
}

export interface RegionJobs {
  search(text: string): Promise<Found[]>;
  /** Takes a town, coordinates or a link to a map. */
  locate(text: string): Promise<Position>;
  landmarks(pixels: Pixels): Promise<Landmarks>;
  preview(request: MapRequest): Promise<Preview>;
  save(request: PrecomputeRequest & { homeDir: string }): Promise<void>;
}

export function runRegionJob<Name extends keyof RegionJobs>(
  name: Name,
  input: Parameters<RegionJobs[Name]>[0],
  signal?: AbortSignal,
): Promise<Awaited<ReturnType<RegionJobs[Name]>>> {
  return runInChild('region-jobs', { name, input }, { title: 'The work on the map', timeLimit: TIME_LIMIT, signal });
}
