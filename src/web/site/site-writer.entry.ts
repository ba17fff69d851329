// The child process of exportSite. It takes one job, and answers with the failure or null.
import { messageOf, UserError } from '../../base/errors.ts';
import type { SiteFailure, SiteJob } from './export-site.ts';
import { buildSiteFiles } from './site-files.ts';
import { replaceSiteFiles } from './site-folder.ts';

async function write({ dir, ...content }: SiteJob): Promise<SiteFailure | null> {
  try {
    await replaceSiteFiles(dir, await buildSiteFiles(content));
    return null;
  } catch (error) {
    return { cause: messageOf(error), remedy: error instanceof UserError ? error.remedy : undefined };
  }
}

process.on('disconnect', () => process.exit());
process.once('message', async (job: SiteJob) => process.send?.(await write(job), () => process.exit()));
