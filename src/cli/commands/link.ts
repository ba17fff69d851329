import { hostname } from 'node:os';
import type { Command } from 'commander';
import { ipAddresses } from '../../web/server/address.ts';
import { commandContext } from '../context.ts';
import { describePage } from '../page-address.ts';

export default function define(command: Command): void {
  command.action(async () => {
    const { home } = await commandContext(command);
    console.log(await describePage(home, { hostname: hostname(), ipAddresses: ipAddresses() }));
  });
}
