import { DAY, HOUR, MINUTE } from '../base/clock.ts';
import { UserError } from '../base/errors.ts';
import { ok, type Verdict, warn } from '../base/finding.ts';
import { runProgram } from '../system/programs.ts';

/** Weather is hourly, so a few minutes do no harm. */
const TOLERANCE = 5 * MINUTE;
/** This program is no older than this, so an earlier clock was never set. */
const EARLIEST_TIME = Date.UTC(2026, 0, 1);
const SET_THE_CLOCK = 'Connect to the network and run: sudo timedatectl set-ntp true';

function roughly(span: number): string {
  if (span >= 2 * DAY) return `${Math.round(span / DAY)} days`;
  return span >= 2 * HOUR ? `${Math.round(span / HOUR)} hours` : `${Math.round(span / MINUTE)} minutes`;
}

/** Compares the clock with the provider's when there is one, and shows the zone that night hours are read in. */
export async function checkClock(now: number, serverTime: number | null, zone: string | undefined): Promise<Verdict> {
  const timeZone = zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const time = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short', timeZone }).format(now);
  const reading = `${time} in ${timeZone ?? 'UTC'}`;
  if (serverTime !== null) {
    if (Math.abs(now - serverTime) <= TOLERANCE) return ok(`${reading}, which agrees with the provider.`);
    const error = `${roughly(Math.abs(now - serverTime))} ${now > serverTime ? 'ahead of' : 'behind'}`;
    throw new UserError(`${reading}, which is ${error} the provider.`, SET_THE_CLOCK);
  }
  if (now < EARLIEST_TIME) throw new UserError(`${reading}, which is long past.`, SET_THE_CLOCK);
  const { stdout } = await runProgram('timedatectl', ['show', '--property=NTPSynchronized', '--value']);
  if (stdout.trim() === 'no') return warn(`${reading}, but no time server has confirmed it.`, SET_THE_CLOCK);
  return ok(`${reading}, ${stdout.trim() === 'yes' ? 'set by a time server' : 'with nothing to compare it to'}.`);
}
