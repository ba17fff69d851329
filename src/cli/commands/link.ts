import { hostname } from 'node:os';
import type { Command } from 'commander';
import { ipAddresses } from '../../web/server/address.ts';
import { configOption } from '../context.ts';
import { describePage } from '../page-address.ts';
import { openRunningHome } from '../running-home.ts';

export default function define(command: Command): void {
  command.action(async () => {
    const home = await openRunningHome(configOption(command), process.env);
    console.log(await describePage(home, { hostname: hostname(), ipAddresses: ipAddresses() }));
  });
}
