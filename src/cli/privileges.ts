import { existsSync } from 'node:fs';
import type { Environment } from '../base/environment.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { useDriverServer } from '../outputs/hub75/driver-client.ts';
import { serveDrivers } from '../outputs/hub75/driver-server.ts';
import { isRoot, serviceAccount } from '../system/account.ts';
import { handOverCache } from '../system/root.ts';
import { runAsUser, takeRootConnection } from '../system/run-as-user.ts';
import { keepHeapSmall } from './small-heap.ts';

/**
 * Call this before reading anything of the user's. Under root it does not return: the command is run again as the
 * home's user, while this process only starts panel drivers for it, and then exits with its exit code.
 * It returns in that second process, for an ordinary user, and when there is nobody but root to run as.
 */
export async function continueAsUser(home: HomePaths, env: Environment = process.env): Promise<void> {
  const toRoot = takeRootConnection();
  if (toRoot) {
    useDriverServer(toRoot);
    // Root has died, or has hung up on us. Only a fresh start brings it back.
    toRoot.once('close', () => process.kill(process.pid, 'SIGTERM'));
    return;
  }
  const account = isRoot() && existsSync(home.dir) ? serviceAccount(home.dir, env) : undefined;
  if (!account) return;
  handOverCache(home.cacheDir, account);
  const { connection, exitCode } = runAsUser(account);
  await keepHeapSmall();
  const served = serveDrivers(connection);
  const code = await exitCode;
  connection.destroy();
  await served;
  process.exit(code);
}
