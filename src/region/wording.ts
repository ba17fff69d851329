/** The first `most` items, and a count of the others. */
export function listOf(items: string[], most = 12, separator = ', '): string {
  const shown = items.slice(0, most).join(separator);
  return items.length > most ? `${shown}${separator}and ${items.length - most} more` : shown;
}

/** Text from a file or a user, in quotes and no longer than a message can bear. */
export function quoted(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77)}...` : text}"`;
}
