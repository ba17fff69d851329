/** A failure that the user can mend. It is shown as its cause and remedy, with no stack trace. */
export class UserError extends Error {
  override name = 'UserError';
  readonly remedy: string;

  constructor(cause: string, remedy: string) {
    super(cause);
    this.remedy = remedy;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The cause, followed by the remedy when there is one. */
export function explain(error: unknown): string {
  return error instanceof UserError ? `${error.message} ${error.remedy}` : messageOf(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The first `most` items, and a count of the others. */
export function listOf(items: string[], most = 12, separator = ', '): string {
  const shown = items.slice(0, most).join(separator);
  return items.length > most ? `${shown}${separator}and ${items.length - most} more` : shown;
}

/** Text from a file or a user, in quotes and no longer than a message can bear. */
export function quoted(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77)}...` : text}"`;
}
