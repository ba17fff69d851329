import { UserError } from '../base/errors.ts';
import type { HomePaths } from '../base/home-paths.ts';
import { packagePath } from '../base/package-files.ts';
import { type Board, panelDriverOf, readBoard } from './board.ts';

export const UNIT_NAME = 'weathergrid.service';
export const UNIT_FOLDER = '/etc/systemd/system';
/** How every release knows a unit for its own, so it must not change. */
const SIGNATURE = '# Written by weathergrid install-service';

/** What a unit depends on, of a home and its settings. */
export interface UnitHome extends HomePaths {
  isConfigured: boolean;
  settings: { outputs?: { kind: string }[] };
}

export interface UnitPlan {
  node: string;
  script: string;
  homeDir: string;
  /** Undefined for a home without a settings file. */
  settingsPath: string | undefined;
  user: string;
  /** Whether systemd starts it as root, for the panel driver. The service itself is always `user`. */
  needsRoot: boolean;
}

/** A Pi 0 to 4 starts as root even without a panel, since the page can add one later. A Pi 5 never needs to. */
function needsRoot({ settings }: UnitHome, board: Board): boolean {
  const driver = panelDriverOf(board);
  return driver ? driver === 'addon' : (settings.outputs ?? []).some(({ kind }) => kind === 'hub75');
}

/** The unit that would run this very Node and this very copy of weathergrid, wherever they are installed. */
export function planUnit(home: UnitHome, user: string, board = readBoard()): UnitPlan {
  return {
    node: process.execPath,
    script: packagePath('dist', 'weathergrid.cjs'),
    homeDir: home.dir,
    settingsPath: home.isConfigured ? home.settingsPath : undefined,
    user,
    needsRoot: needsRoot(home, board),
  };
}

/** Makes the C library give the buffers of each refresh back to the system. Only the environment can ask for that. */
export const LEAN_ALLOCATOR = ['MALLOC_MMAP_THRESHOLD_', '65536'] as const;

/** Text that systemd takes as it stands, but for its % specifiers. */
function literal(text: string): string {
  if (!/\p{Cc}/u.test(text)) return text.replaceAll('%', '%%');
  throw new UserError(`systemd cannot use ${JSON.stringify(text)}, which holds a control character.`, 'Rename it.');
}

/** One word of a command, in which systemd would also split at spaces and expand variables. */
function commandWord(word: string): string {
  const escaped = literal(word).replace(/[\\"]/g, '\\$&').split('$').join('$$');
  return /^[\w./-]+$/.test(word) ? word : `"${escaped}"`;
}

function commandLine({ node, script, settingsPath }: UnitPlan): string {
  // systemd refuses these characters in the program's own path, but not in its arguments.
  const program = /["'\\$]/.test(node) ? ['/usr/bin/env', node] : [node];
  return [...program, script, 'run', ...(settingsPath ? ['--config', settingsPath] : [])].map(commandWord).join(' ');
}

function workingDirectoryLine(homeDir: string): string {
  // A final space would be trimmed, and a final backslash would join the next line.
  return `WorkingDirectory=${literal(homeDir).replace(/[\s\\]$/, '$&/')}`;
}

export function unitText(plan: UnitPlan): string {
  const user = literal(plan.user);
  const identity = plan.needsRoot
    ? `# Root only starts the panel driver. The service itself runs as this user.\nEnvironment=WEATHERGRID_USER=${user}`
    : `User=${user}`;
  return `${SIGNATURE}, which replaces it. To add to it: systemctl edit weathergrid
[Unit]
Description=weathergrid, a live weather map
# It does not wait for the network, since it starts from its cache, and systemd never gives up on it.
StartLimitIntervalSec=0

[Service]
Type=notify
NotifyAccess=all
ExecStart=${commandLine(plan)}
${workingDirectoryLine(plan.homeDir)}
${identity}
Environment=${LEAN_ALLOCATOR.join('=')}
NoNewPrivileges=yes
Restart=always
RestartSec=10
# Each sign of life starts a program, so they are kept rare.
WatchdogSec=300
TimeoutStopSec=20
# A core dump would only wear the SD card.
LimitCORE=0
StandardOutput=journal
StandardError=journal
SyslogIdentifier=weathergrid

[Install]
WantedBy=multi-user.target
`;
}

/** The user that a unit of ours runs as. Undefined for a unit that somebody else wrote. */
export function userOfUnit(text: string): string | undefined {
  if (!text.startsWith(SIGNATURE)) return undefined;
  return /^(?:User|Environment=WEATHERGRID_USER)=(.+)$/m.exec(text)?.[1];
}

export function isUnitOfHome(text: string, homeDir: string): boolean {
  return text.startsWith(SIGNATURE) && text.split('\n').includes(workingDirectoryLine(homeDir));
}

/** The paths of Node and weathergrid in a unit of ours. There are none if one of them had to be quoted. */
export function programsOfUnit(text: string): string[] {
  return /^ExecStart=([^"\n]*) run\b/m.exec(text)?.[1]?.split(' ') ?? [];
}
