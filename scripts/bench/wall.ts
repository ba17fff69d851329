// What a wall has beyond the rig: three sources over TLS, a HUB75 panel, and the processes that systemd would start.
import { execFileSync, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  watch,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { packagePath } from '../../src/base/package-files.ts';
import { NO_GPIO } from '../../src/outputs/hub75/protocol.ts';
import { isRoot } from '../../src/system/account.ts';
import { unitText } from '../../src/system/unit-file.ts';
import { type Rig, showsMap } from './rig.ts';

const USER = 'nobody';
const SELF_SIGNED = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=wall -addext subjectAltName=IP:127.0.0.1';

/**
 * The proportional set size shares each page among all processes that map it. With a Node of its own, the wall shares
 * none of Node's with the benchmark. The copy is also readable by the service's user, which the checkout may not be.
 */
function install(dir: string): { node: string; script: string } {
  for (const name of ['dist', 'package.json']) cpSync(packagePath(name), join(dir, name), { recursive: true });
  symlinkSync(packagePath('node_modules'), join(dir, 'node_modules'));
  copyFileSync(process.execPath, join(dir, 'node'));
  return { node: join(dir, 'node'), script: join(dir, 'dist/weathergrid.cjs') };
}

/** The command and the variables that systemd would take from a unit. */
function launchOf(unit: string, notifySocket: string) {
  const valuesOf = (key: string) => [...unit.matchAll(new RegExp(`^${key}=(.+)`, 'gm'))].map(([, value]) => value!);
  const variables = Object.fromEntries(valuesOf('Environment').map((pair) => pair.split(/=(.*)/)));
  const watchdog = { NOTIFY_SOCKET: notifySocket, WATCHDOG_USEC: `${valuesOf('WatchdogSec')[0]}000000` };
  return { command: valuesOf('ExecStart')[0]!.split(' '), variables: { ...variables, ...watchdog } };
}

/** It needs openssl, gcc, socat, systemd-notify and the compiled addon. No pin is touched. */
export async function openWall(rig: Rig) {
  const dir = mkdtempSync(join(tmpdir(), 'weathergrid-wall-'));
  const path = (name: string) => join(dir, name);
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd: dir, stdio: 'pipe' });
  chmodSync(dir, 0o755);
  const program = install(dir);
  copyFileSync(process.execPath, path('baseline-node'));
  run('openssl', ...SELF_SIGNED.split(' '), '-keyout', 'key.pem', '-out', 'cert.pem');
  run('gcc', '-O2', '-shared', '-fPIC', '-o', 'recorder.so', packagePath('test/panel/recorder.c'));
  // In memory, since the recorder writes a file for each frame, which would count as the driver's work.
  const panelDir = mkdtempSync('/dev/shm/weathergrid-panel-');
  const framePath = join(panelDir, 'frame');
  let frames = 0;
  const watcher = watch(panelDir, (_, name) => name === 'frame' && frames++);
  // The home stays the benchmark's, so that the service can also be started without a change of user.
  chmodSync(rig.dir, 0o755);

  const systemd = spawn('socat', ['-u', `UNIX-RECV:${path('notify')},mode=777`, 'OPEN:/dev/null']);
  const servers = fork(new URL('wall-servers.ts', import.meta.url), [path('key.pem'), path('cert.pem')]);
  const [urls] = await once(servers, 'message');

  const recorder = { LD_PRELOAD: path('recorder.so'), RECORDER_DIR: panelDir, [NO_GPIO]: basename(dir) };
  const plan = { ...program, homeDir: rig.dir, settingsPath: undefined, user: USER, needsRoot: isRoot() };
  const { command, variables } = launchOf(unitText(plan), path('notify'));

  return {
    /** Another copy of Node, for the baselines. */
    baselineNode: path('baseline-node'),
    trust: { NODE_EXTRA_CA_CERTS: path('cert.pem') },
    /** With root, as on a Pi 0 to 4: a root parent, the service and the driver. Without, there is no parent. */
    unit: { command, variables: { ...variables, ...recorder } },
    sources: {
      // The free tier's daily limit, without its pacing by the minute.
      provider: { url: urls.provider, limits: { perDay: 10_000 }, grids: { url: urls.grids } },
      radar: { url: urls.radar },
    },
    hub75: { kind: 'hub75', mapping: 'adafruit-hat', rows: 64, cols: 64 },
    /** How many frames the driver has drawn. */
    frames: () => frames,
    clearPanel: () => rmSync(framePath, { force: true }),
    isPanelLit: () => existsSync(framePath) && showsMap(readFileSync(framePath)),
    /** How many requests the three sources have had. */
    async requests(): Promise<number> {
      servers.send('requests');
      return (await once(servers, 'message'))[0];
    },
    close() {
      servers.kill();
      systemd.kill();
      watcher.close();
      for (const folder of [dir, panelDir]) rmSync(folder, { recursive: true });
    },
  };
}

export type Wall = Awaited<ReturnType<typeof openWall>>;
