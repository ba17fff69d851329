import type { Command } from 'commander';
import { systemClock } from '../../base/clock.ts';
import type { Finding } from '../../base/finding.ts';
import { homePaths } from '../../base/home-paths.ts';
import { diagnose } from '../../doctor/doctor.ts';
import { formatFinding, summarise } from '../../doctor/report.ts';
import { withUnitUser } from '../../doctor/start-checks.ts';
import { readBoard } from '../../system/board.ts';
import { UNIT_FOLDER } from '../../system/unit-file.ts';
import { configOption } from '../context.ts';
import { continueAsUser } from '../privileges.ts';

export default function define(command: Command): void {
  command.action(async () => {
    // Under sudo, the checks must see what the service sees, and leave no file of root's in the cache.
    const paths = homePaths(configOption(command));
    await continueAsUser(paths, await withUnitUser(process.env, paths, UNIT_FOLDER));
    const machine = { env: process.env, clock: systemClock, board: readBoard(), unitFolder: UNIT_FOLDER };
    const findings: Finding[] = [];
    for await (const finding of diagnose({ configFile: configOption(command), ...machine })) {
      findings.push(finding);
      console.log(formatFinding(finding));
    }
    const hasFailed = findings.some(({ state }) => state === 'fail');
    (hasFailed ? console.error : console.log)(`\n${summarise(findings)}`);
    if (hasFailed) process.exitCode = 1;
  });
}
