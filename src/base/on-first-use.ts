/** Makes a part only when it is first asked for, so that a service which never needs it stays small. */
export function onFirstUse<Part>(load: () => Promise<Part>): () => Promise<Part> {
  let part: Promise<Part> | undefined;
  return () => {
    part ??= load();
    return part;
  };
}
