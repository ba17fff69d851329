import { UserError } from './errors.ts';

/** A file that a later weathergrid wrote. Whoever catches this must leave the file alone. */
export class NewerFormatError extends UserError {}

/** Refuses stored data by name when its `version` is later than the one that this release writes. */
export function refuseNewerFormat(name: string, found: unknown, supported: number): void {
  if (typeof found !== 'number' || !(found > supported)) return;
  throw new NewerFormatError(
    `${name} was written by a newer weathergrid (format version ${found}; this one reads up to ${supported}).`,
    'Upgrade weathergrid, or move the file away. It has not been changed.',
  );
}
