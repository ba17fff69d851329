// The checks of `weathergrid doctor` for the page, in a child process.
import { systemClock } from '../base/clock.ts';
import type { Finding } from '../base/finding.ts';
import { readBoard } from '../system/board.ts';
import { answerJob } from '../system/child-job.ts';
import { UNIT_FOLDER } from '../system/unit-file.ts';
import { diagnose, type Installation } from './doctor.ts';

answerJob(async ({ homeDir, ...job }: Pick<Installation, 'configFile' | 'env'> & { homeDir: string }) => {
  // Without a settings file, the home is the working folder.
  process.chdir(homeDir);
  const findings: Finding[] = [];
  const machine = { clock: systemClock, board: readBoard(), unitFolder: UNIT_FOLDER };
  for await (const finding of diagnose({ ...job, ...machine })) findings.push(finding);
  return findings;
});
