// What Linux says of a process in /proc.
import { readdirSync, readFileSync } from 'node:fs';

export function megabytes(pid: number | undefined, field: 'VmRSS' | 'VmHWM' | 'Pss'): number {
  const text = readFileSync(`/proc/${pid}/${field === 'Pss' ? 'smaps_rollup' : 'status'}`, 'utf8');
  return Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(text)![1]) / 1024;
}

/** The processor time of a process's threads, and of its children that have ended, in milliseconds. */
export function cpuTime(pid: number | undefined): number {
  const ofThread = (thread: string) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  // Fields 16 and 17, in hundredths of a second.
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').slice(13, 15);
  const ofChildren = 10 * (Number(user) + Number(system));
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + ofThread(thread) / 1e6, ofChildren);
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
