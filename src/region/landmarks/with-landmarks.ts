import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../base/files.ts';
import type { Region } from '../region.ts';
import { runRegionJob } from '../region-jobs.ts';
import { type Landmarks, parseLandmarks } from './landmarks.ts';

/** It is part of the file's name, so a later format never meets this one. */
const VERSION = 1;

async function readCached(path: string, region: Region): Promise<Landmarks | undefined> {
  try {
    return parseLandmarks(JSON.parse(await readFile(path, 'utf8')), region);
  } catch {
    return undefined;
  }
}

/** Adds landmarks to a region whose file has none. They are kept in the cache, and the file and its `gridId` stay. */
export async function withLandmarks(region: Region, cacheDir: string): Promise<Region> {
  if (region.landmarks) return region;
  const path = join(cacheDir, `landmarks-v${VERSION}-${region.gridId}.json`);
  const cached = await readCached(path, region);
  if (cached) return { ...region, landmarks: cached };
  const { width, height, lat, lon, lit } = region;
  const landmarks = await runRegionJob('landmarks', { width, height, lat, lon, lit });
  // A cache that cannot be written costs only the same search at the next start.
  await writeAtomically(path, JSON.stringify(landmarks)).catch(() => {});
  return { ...region, landmarks };
}
