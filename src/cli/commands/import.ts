import type { Command } from 'commander';
import { homePaths } from '../../base/home-paths.ts';
import { printable } from '../../base/log.ts';
import { importScript } from '../../import/import-script.ts';
import { maskPicture } from '../../region/mask-picture.ts';
import { configOption } from '../context.ts';
import { withProgress } from '../progress.ts';

export default function define(command: Command): void {
  command.argument('<config.txt>', "the Python script's settings").action(async (configPath: string) => {
    const { region, notes } = await withProgress(({ show }) =>
      importScript(configPath, homePaths(configOption(command)), show),
    );
    console.log([maskPicture(region, process.stdout.columns || undefined), ...notes.map(printable)].join('\n'));
  });
}
