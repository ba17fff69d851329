import { messageOf, UserError } from './errors.ts';

export interface Verdict {
  /** `warn`: the map works, but not at its best. `skip`: the check does not apply, or waits on another. */
  state: 'ok' | 'warn' | 'fail' | 'skip';
  text: string;
  remedy?: string;
}

export interface Finding extends Verdict {
  subject: string;
}

export const ok = (text: string): Verdict => ({ state: 'ok', text });
export const skip = (text: string): Verdict => ({ state: 'skip', text });
export const warn = (text: string, remedy: string): Verdict => ({ state: 'warn', text, remedy });

/** Runs one check. Whatever it throws is its failure, so that the checks after it still run. */
export async function examine(subject: string, check: () => Verdict | Promise<Verdict>): Promise<Finding> {
  try {
    return { subject, ...(await check()) };
  } catch (error) {
    const remedy = error instanceof UserError ? error.remedy : 'This was not expected; please report it.';
    return { subject, state: 'fail', text: messageOf(error), remedy };
  }
}
