// The child process of exportSite.
import { answerJob } from '../../system/child-job.ts';
import type { SiteJob } from './export-site.ts';
import { buildSiteFiles } from './site-files.ts';
import { replaceSiteFiles } from './site-folder.ts';

answerJob(async ({ dir, ...content }: SiteJob) => replaceSiteFiles(dir, await buildSiteFiles(content)));
