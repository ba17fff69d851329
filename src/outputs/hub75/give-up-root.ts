import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { UserError } from '../../base/errors.ts';
import type { HomePaths } from '../../base/home-paths.ts';
import type { Log } from '../../base/log.ts';
import { packagePath } from '../../base/package-files.ts';
import { isRoot, nameOf, serviceAccount } from '../../system/account.ts';
import { panelDriverOf, readBoard } from '../../system/board.ts';
import { handOverCache, switchUser, warnIfRoot } from '../../system/root.ts';
import { useDriverServer } from './driver-client.ts';
import { SMALL_HEAP, withoutNodeOptions } from './driver-process.ts';
import { NO_GPIO } from './protocol.ts';

function spawnDriverServer(): Socket | undefined {
  if (panelDriverOf(readBoard()) !== 'addon' && !process.env[NO_GPIO]) return undefined;
  const child = spawn(process.execPath, [SMALL_HEAP, packagePath('dist/driver-server.js')], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    cwd: '/',
    env: withoutNodeOptions(process.env),
    detached: true,
  });
  child.on('error', () => {}).unref();
  return child.stdio[3] as Socket;
}

type PageSetting = { web: object | false };

/**
 * For `startMap`, which runs inside somebody's program and so cannot be started again as the user. It promises to give
 * up root, and does where Node can, leaving a root process behind for the panel. Elsewhere it never serves the page.
 * Gives the check that any other settings must pass, be they an edit or the last good ones.
 */
export function giveUpRoot(home: HomePaths & { settings: PageSetting }, log: Log): (settings: PageSetting) => void {
  const account = isRoot() ? serviceAccount(home.dir, process.env) : undefined;
  if (!account) {
    warnIfRoot(home, log);
    return () => {};
  }
  handOverCache(home.cacheDir, account);
  const connection = spawnDriverServer()?.unref();
  if (switchUser(account)) {
    if (connection) useDriverServer(connection);
    log.info(`Gave up root; running as ${nameOf(account)}.`);
    return () => {};
  }
  connection?.destroy();
  const cause = 'This Node cannot give up root';
  const remedy = `Start the program as ${nameOf(account)}, or use \`sudo weathergrid run\`.`;
  function refusePage({ web }: PageSetting): void {
    if (!web) return;
    throw new UserError(`${cause}, and the web page must not be served by root.`, `${remedy} Or set \`web: false\`.`);
  }
  refusePage(home.settings);
  log.problem('root', `${cause}, so the map runs as root. ${remedy}`);
  return refusePage;
}
