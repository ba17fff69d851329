import type { Finding } from '../base/finding.ts';
import { printable } from '../base/log.ts';

const MARKS = { ok: 'ok', warn: 'WARN', fail: 'FAIL', skip: '-' };
const MARK_WIDTH = 6;
const SUBJECT_WIDTH = 14;

/** A mark, the subject and what was found, with any further lines and the remedy set below in the same column. */
export function formatFinding({ state, subject, text, remedy }: Finding): string {
  const lines = `${text}${remedy ? `\nRemedy: ${remedy}` : ''}`.split('\n').map(printable);
  const head = MARKS[state].padEnd(MARK_WIDTH) + subject.padEnd(SUBJECT_WIDTH);
  return head + lines.join(`\n${' '.repeat(MARK_WIDTH + SUBJECT_WIDTH)}`);
}

export function summarise(findings: Finding[]): string {
  const count = (state: Finding['state'], noun: string) => {
    const total = findings.filter((finding) => finding.state === state).length;
    return total === 0 ? [] : [`${total} ${noun}${total === 1 ? '' : 's'}`];
  };
  const counts = [...count('fail', 'failure'), ...count('warn', 'warning')];
  return counts.length > 0 ? `${counts.join(' and ')}.` : 'All is well.';
}
