// What Linux says of a process in /proc.
import { readdirSync, readFileSync } from 'node:fs';

/** A process that has just ended has no proportional share, and asking for its other sizes is a fault. */
export function megabytes(pid: number | undefined, field: 'VmRSS' | 'VmHWM' | 'Pss'): number {
  try {
    const text = readFileSync(`/proc/${pid}/${field === 'Pss' ? 'smaps_rollup' : 'status'}`, 'utf8');
    return Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(text)?.[1] ?? 0) / 1024;
  } catch (error) {
    if (field === 'Pss') return 0;
    throw error;
  }
}

/** The processor time of a process, with its threads and children that have ended, in milliseconds. */
export function cpuTime(pid: number | undefined): number {
  // Fields 14 to 17, in hundredths of a second.
  const times = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').slice(11, 15);
  return 10 * times.reduce((sum, time) => sum + Number(time), 0);
}

/** A process and all its descendants, each before its children. One that ends meanwhile has none. */
export function processTree(pid: number): number[] {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return [pid, ...children.map(Number).flatMap(processTree)];
  } catch {
    return [pid];
  }
}
