import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openHome } from '../../src/config/home.ts';
import { isRoot, lookUpAccount } from '../../src/system/account.ts';
import { chooseUser, installService, uninstallService } from '../../src/system/install.ts';
import { unitText, userOfUnit } from '../../src/system/unit-file.ts';
import { COMMAND, temporaryHome } from '../support/home.ts';
import { needsProgram } from '../support/needs.ts';
import { openFolder } from './native.ts';

const PANEL = { outputs: [{ kind: 'hub75', rotate: 90 }] };

/** systemd's own reading of a unit: its complaints, and its dump of the settings. */
function verify(context, text) {
  const analyze = needsProgram(context, 'systemd-analyze', 'systemd');
  const path = join(openFolder(), 'weathergrid.service');
  writeFileSync(path, text);
  const run = (level) =>
    spawnSync(analyze, ['verify', path], { encoding: 'utf8', env: { ...process.env, SYSTEMD_LOG_LEVEL: level } });
  const { status, stderr } = run('info');
  return {
    status,
    complaints: stderr.split('\n').filter((line) => line.includes('weathergrid')),
    dump: run('debug').stdout,
  };
}

describe('install-service --print', () => {
  it.for([
    ['without a panel', { outputs: [{ kind: 'png', path: 'map.png' }] }, /^User=daemon$/m],
    ['with a panel', PANEL, /^Environment=WEATHERGRID_USER=daemon$/m],
  ])('gives a unit that systemd accepts, %s', async ([, settings, identity], context) => {
    const home = temporaryHome();
    home.configure(settings);
    const { stdout, stderr, code } = await home.run('install-service', '--print', '--user', 'daemon');
    expect(code).toBe(0);
    expect(stderr).toContain('The service will not see WEATHERGRID_PROVIDER_URL');
    expect(stdout).toMatch(identity);
    expect(stdout.match(/^(User=|Environment=WEATHERGRID)/gm)).toHaveLength(1);
    expect(stdout).toContain('Environment=MALLOC_MMAP_THRESHOLD_=65536');
    expect(userOfUnit(stdout)).toBe('daemon');
    const { status, complaints, dump } = verify(context, stdout);
    expect({ status, complaints }).toEqual({ status: 0, complaints: [] });
    for (const line of ['Type: notify', 'NotifyAccess: all', 'Restart: always', 'WatchdogSec: 5min']) {
      expect(dump).toContain(line);
    }
    expect(dump).toContain(`${COMMAND} run --config ${home.path('weathergrid.yaml')}`);
    expect(dump).not.toMatch(/(After|Wants|Requires): (network|time-sync)/);
  });

  it.for([
    ['root', 'powers of root'],
    ['0', 'powers of root'],
    ['no-such-user', 'no such user'],
  ])('refuses the user %s', async ([user, cause]) => {
    const { stdout, stderr, code } = await temporaryHome().run('install-service', '--print', '--user', user);
    expect({ stdout, code }).toEqual({ stdout: '', code: 1 });
    expect(stderr).toContain(cause);
  });
});

describe('the unit', () => {
  const plan = { node: process.execPath, script: COMMAND, homeDir: '/srv', user: 'daemon', needsRoot: false };

  it('keeps odd paths as they are', (context) => {
    const homeDir = join(openFolder(), `Zoë's "map" 100%h $HOME \\`);
    const node = join(homeDir, 'node');
    mkdirSync(homeDir);
    symlinkSync(process.execPath, node);
    const { status, complaints, dump } = verify(
      context,
      unitText({ ...plan, node, homeDir, settingsPath: `${homeDir}/a.yaml` }),
    );
    expect({ status, complaints }).toEqual({ status: 0, complaints: [] });
    expect(dump).toContain(`WorkingDirectory: ${homeDir}\n`);
    // The dump quotes as a shell would, and $$ becomes $ only when the command is run.
    const words = spawnSync('sh', ['-c', `printf '%s\\n' ${/Command Line: (.*)/.exec(dump)[1]}`], { encoding: 'utf8' });
    expect(words.stdout.split('$$').join('$').trimEnd().split('\n')).toEqual([
      '/usr/bin/env',
      node,
      COMMAND,
      'run',
      '--config',
      `${homeDir}/a.yaml`,
    ]);
  });

  it('cannot be given a line by a path', () => {
    expect(() => unitText({ ...plan, homeDir: '/srv\nUser=root' })).toThrow('control character');
  });

  it('never runs as root, even when root is all there is', () => {
    const { dir } = temporaryHome();
    expect(chooseUser(dir, undefined, { SUDO_USER: 'root' })).toBe(
      isRoot() ? 'weathergrid' : lookUpAccount(process.getuid()).name,
    );
    if (isRoot()) expect(chooseUser(dir, undefined, { SUDO_USER: 'daemon' })).toBe('daemon');
  });
});

describe('installing', () => {
  async function rig(failing) {
    const folder = temporaryHome();
    folder.configure(PANEL);
    const calls = [];
    const run = async (program, args) => {
      calls.push([program, ...args].join(' '));
      return { ok: !failing || args[0] !== failing, stdout: 'dialout:x:20:\ngpio:x:997:pi\n', complaint: 'it said no' };
    };
    const machine = { unitFolder: openFolder(), run };
    const home = await openHome(folder.path('weathergrid.yaml'), {});
    return { home, machine, calls, unit: join(machine.unitFolder, 'weathergrid.service') };
  }

  it('starts the service now and at boot, and uninstalling undoes it', async () => {
    const { home, machine, calls, unit } = await rig();
    await installService(home, 'daemon', machine);
    expect(userOfUnit(readFileSync(unit, 'utf8'))).toBe('daemon');
    if (isRoot()) expect(statSync(home.cacheDir).uid).toBe(lookUpAccount('daemon').uid);
    expect(calls.splice(0)).toEqual([
      'systemctl daemon-reload',
      'systemctl enable weathergrid.service',
      'systemctl restart weathergrid.service',
    ]);
    expect([await uninstallService(machine), await uninstallService(machine)]).toEqual([true, false]);
    expect(calls).toEqual(['systemctl disable --now weathergrid.service', 'systemctl daemon-reload']);
    expect([existsSync(unit), existsSync(home.settingsPath)]).toEqual([false, true]);
  });

  it('makes its own user, in the device groups that exist', async (context) => {
    context.skip(Boolean(lookUpAccount('weathergrid')), 'that user exists here');
    const { home, machine, calls } = await rig();
    await installService(home, 'weathergrid', machine);
    expect(calls[1]).toMatch(/^useradd --system .* --groups=dialout,gpio weathergrid$/);
  });

  it('points to the journal when the service does not start', async () => {
    const { home, machine } = await rig('restart');
    await expect(installService(home, 'daemon', machine)).rejects.toMatchObject({
      remedy: expect.stringContaining('journalctl -u weathergrid'),
    });
  });

  it("leaves somebody's own unit alone", async () => {
    const { home, machine, calls, unit } = await rig();
    writeFileSync(unit, '[Service]\nUser=pi\n');
    await expect(installService(home, 'daemon', machine)).rejects.toThrow('not written by weathergrid');
    await expect(uninstallService(machine)).rejects.toThrow('not written by weathergrid');
    expect([readFileSync(unit, 'utf8'), calls]).toEqual(['[Service]\nUser=pi\n', []]);
  });
});
