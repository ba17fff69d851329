import type { Command } from 'commander';
import { commandContext } from '../context.ts';

export default function define(command: Command): void {
  command.action(async () => {
    const { home, log } = await commandContext(command);
    log.info(`Settings are valid; the region is ${home.settings.region}.`);
  });
}
