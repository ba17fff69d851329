import type { Log } from '../base/log.ts';
import { printable } from '../base/log.ts';

/** One line on a terminal that says what a long command is doing. Anywhere else, it prints nothing. */
export interface Progress {
  isOnTerminal: boolean;
  /** Replaces the line. With a count, it has a bar. */
  show(step: string, done?: number, total?: number): void;
  /** The same log, writing above the line. */
  logAbove(log: Log): Log;
}

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

const BAR_WIDTH = 30;
const ERASE_LINE = '\r\x1b[K';

/** Such as "Heights [###.......] 100 of 300". */
export function progressBar(step: string, done: number, total: number): string {
  const filled = '#'.repeat(Math.floor((BAR_WIDTH * done) / total));
  return `${step} [${filled.padEnd(BAR_WIDTH, '.')}] ${done} of ${total}`;
}

/** A line that wrapped could not be erased, so a narrow terminal loses the bar, and then the end of the text. */
function lineOf(step: string, done: number, total: number, columns: number): string {
  const forms = total > 1 ? [progressBar(step, done, total), `${step}: ${done} of ${total}`] : [`${step}...`];
  // Any letter beyond ASCII may be two columns wide.
  const widthOf = (text: string) => text.replace(/[^ -~]/g, '..').length;
  let line = forms.find((form) => widthOf(form) < columns) ?? forms.at(-1)!;
  while (widthOf(line) >= columns) line = line.slice(0, -1);
  return line;
}

/** Runs `work` with a line of progress, which is erased when it ends or fails. Results are printed after that. */
export async function withProgress<Result>(
  work: (progress: Progress) => Promise<Result>,
  terminal: Terminal = process.stderr,
): Promise<Result> {
  const isOnTerminal = Boolean(terminal.isTTY) && process.env.TERM !== 'dumb';
  let shown: { step: string; percent: number; line: string } | undefined;

  function show(step: string, done = 0, total = 0): void {
    const percent = total > 1 ? Math.floor((100 * done) / total) : -1;
    // A write for each of a million features would take longer than reading them.
    if (!isOnTerminal || (shown?.step === step && shown.percent === percent)) return;
    shown = { step, percent, line: lineOf(printable(step), done, total, terminal.columns || 80) };
    terminal.write(ERASE_LINE + shown.line);
  }

  function above<Words extends unknown[]>(say: (...words: Words) => void) {
    return (...words: Words) => {
      if (shown) terminal.write(ERASE_LINE);
      say(...words);
      if (shown) terminal.write(shown.line);
    };
  }

  const logAbove = ({ info, warn, problem, recovered, hide }: Log): Log => ({
    info: above(info),
    warn: above(warn),
    problem: above(problem),
    recovered: above(recovered),
    hide,
  });

  try {
    return await work({ isOnTerminal, show, logAbove });
  } finally {
    if (shown) terminal.write(ERASE_LINE);
    shown = undefined;
  }
}
