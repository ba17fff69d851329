// The child process of region-jobs.ts.
import { answerJob } from '../system/child-job.ts';
import { findLandmarks, readMapData } from './landmarks/find-landmarks.ts';
import { precompute } from './precompute.ts';
import { recipeOf } from './recipe.ts';
import { saveRegion } from './region-file.ts';
import { maskRows } from './region-format.ts';
import type { RegionJobs } from './region-jobs.ts';
import { findMiddle, readNames } from './resolve-names.ts';
import { search } from './search.ts';

const JOBS: RegionJobs = {
  search: async (text) => search(await readNames(), text),

  async locate(text) {
    const middle = findMiddle(await readNames(), text, []);
    const { lat, lon } = middle.kind === 'town' ? middle.town : middle.position;
    return { lat, lon };
  },

  landmarks: async (pixels) => findLandmarks(pixels, await readMapData()),

  async preview(request) {
    const { region, notes } = await precompute({ ...request, name: 'preview' });
    const { width, height, title, home, landmarks } = region;
    return { width, height, title, mask: maskRows(region), surface: home && landmarks?.surface, notes };
  },

  async save({ homeDir, ...request }) {
    await saveRegion((await precompute(request)).region, homeDir, recipeOf(request, homeDir));
  },
};

answerJob(({ name, input }: { name: keyof RegionJobs; input: never }) => JOBS[name](input));
