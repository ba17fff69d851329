import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { UserError } from '../../base/errors.ts';
import { lastLine, runProgram } from '../../system/programs.ts';
import type { Edge } from './presses.ts';
import type { ButtonSettings } from './settings.ts';

/** A pin, and the version of libgpiod's tools that will watch it. */
export interface Line {
  chip: string;
  gpio: number;
  version: number;
  /** The words that start gpiomon. */
  launch: [program: string, ...words: string[]];
}

/** Has the kernel end a program when we end. A service that is killed outright would otherwise leave the pin held. */
const DIE_WITH_PARENT = ['setpriv', '--pdeathsig=KILL'] as const;

const REMEDIES: [complaint: RegExp, remedy: string][] = [
  [/permission denied|not permitted/i, 'Add this user to the gpio group (sudo adduser USER gpio), and start again.'],
  [/busy/i, 'Stop the program or overlay that holds the pin (gpioinfo names it), or choose another button.gpio.'],
  [/no such|cannot find|invalid argument|out of range/i, 'Check button.gpio and button.chip against gpioinfo.'],
];

function toolError(cause: string, complaint: string): UserError {
  const remedy = REMEDIES.find(([pattern]) => pattern.test(complaint))?.[1];
  return new UserError(`${cause}: ${complaint}.`, remedy ?? 'If this lasts, run weathergrid doctor.');
}

async function askTool(program: string, args: string[]): Promise<string> {
  const { ok, isMissing, stdout, complaint } = await runProgram(program, args);
  if (isMissing) {
    throw new UserError(`The button needs ${program}, which is not installed.`, 'Run: sudo apt install gpiod');
  }
  if (!ok) throw toolError(`The button cannot be read, since ${program} failed`, complaint);
  return stdout;
}

/** The header's chip in the output of gpiodetect. Its number differs between models and kernels; its label tells. */
function headerChip(listing: string): string | undefined {
  return /^(gpiochip\d+) \[pinctrl-/m.exec(listing)?.[1];
}

async function findLaunch(): Promise<Line['launch']> {
  const [program, option] = DIE_WITH_PARENT;
  const { ok } = await runProgram(program, [option, 'gpiomon', '--version']);
  return ok ? [...DIE_WITH_PARENT, 'gpiomon'] : ['gpiomon'];
}

export async function findLine({ gpio, chip: chosen }: ButtonSettings): Promise<Line> {
  const version = Number(/\bv(\d+)\./.exec(await askTool('gpiomon', ['--version']))?.[1] ?? 2);
  const chip = chosen ? basename(chosen) : headerChip(await askTool('gpiodetect', []));
  if (chip) return { chip, gpio, version, launch: await findLaunch() };
  throw new UserError(
    'The button cannot be read, since this machine has no Raspberry Pi GPIO header.',
    'Set button.chip to a chip that gpiodetect lists, or remove the button from the settings.',
  );
}

function gpiomonArguments({ chip, gpio, version }: Line): string[] {
  const pulledUp = ['--active-low', '--bias=pull-up'];
  return version < 2
    ? ['--line-buffered', ...pulledUp, '--format=%e %s %n', chip, String(gpio)]
    : ['--chip', chip, ...pulledUp, '--edges=both', '--format=%e %S', String(gpio)];
}

/** Version 1 prints `1 12 5000000` and version 2 `1 12.005000000`. In both, 1 is a press and the rest is the time. */
export function parseEdge(text: string): Edge | undefined {
  const match = /^([012]) +(\d{1,12})[ .](\d{1,9})$/.exec(text.trim());
  return match ? { isDown: match[1] === '1', time: Number(match[2]) * 1e3 + Number(match[3]) / 1e6 } : undefined;
}

/** Runs gpiomon until it dies or `signal` aborts, and gives the reason. */
export function watchLine(line: Line, onEdge: (edge: Edge) => void, signal: AbortSignal): Promise<UserError> {
  const [program, ...words] = line.launch;
  const child = spawn(program, [...words, ...gpiomonArguments(line)], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, LC_ALL: 'C' },
    signal,
    killSignal: 'SIGKILL',
  });
  let said = '';
  child.on('error', (error) => {
    said = error.message;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    said = (said + text).slice(-500);
  });
  createInterface({ input: child.stdout }).on('line', (text) => {
    const edge = parseEdge(text);
    if (edge && !signal.aborted) onEdge(edge);
  });
  return new Promise((resolve) => {
    child.on('close', (code, killedBy) => {
      const complaint = lastLine(said) || `gpiomon ended with ${killedBy ?? code}`;
      resolve(toolError(`The button on GPIO ${line.gpio} is not being read`, complaint));
    });
  });
}
