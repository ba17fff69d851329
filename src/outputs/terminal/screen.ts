import { writeFile, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { divertLog } from './log-lines.ts';

/** The alternate screen, no cursor, and no wrapping at the right edge. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
/** It starts by cancelling any code that was cut short. */
const LEAVE = '\x18\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l';

export interface ScreenEvents {
  onTyped(text: string): void;
  onResize(): void;
  onLog(): void;
}

export interface Screen {
  /** Resolves when the terminal has taken the codes. Never call it again before then. */
  write(codes: string): Promise<void>;
  /** Gives the terminal back as it was. */
  leave(): void;
}

/** Node's own stream blocks on a terminal, so a stalled SSH link would freeze the LEDs too. */
async function writeInBackground(codes: string): Promise<void> {
  if (process.platform === 'win32') process.stdout.write(codes);
  else await promisify(writeFile)(process.stdout.fd, codes);
}

const ignore = () => {};

/** Takes over the terminal: its screen, its keys and the log. */
export function enterScreen({ onTyped, onResize, onLog }: ScreenEvents): Screen {
  const { stdin, stdout } = process;
  const onData = (bytes: Buffer) => onTyped(bytes.toString());
  if (stdin.isTTY) stdin.on('error', ignore).setRawMode(true).on('data', onData).resume();
  writeSync(stdout.fd, ENTER);
  stdout.on('resize', onResize);
  const releaseLog = divertLog(onLog);

  function leave(): void {
    process.off('exit', leave);
    stdout.off('resize', onResize);
    if (stdin.isTTY) stdin.setRawMode(false).pause().off('data', onData).off('error', ignore);
    try {
      writeSync(stdout.fd, LEAVE);
    } catch {
      // The terminal has been closed, so there is nothing left to restore.
    }
    releaseLog();
  }

  // A crash must not leave the user without a cursor, or hide its message.
  process.on('exit', leave);
  return { write: writeInBackground, leave };
}
