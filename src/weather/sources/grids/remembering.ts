/** Starts the work for each key once, so that hours that are read together share it. Only the latest `most` are kept. */
export function remembering<Result>(most = Infinity) {
  const results = new Map<string, Promise<Result>>();
  return (key: string, start: () => Promise<Result>): Promise<Result> => {
    if (!results.has(key)) results.set(key, start());
    if (results.size > most) results.delete(results.keys().next().value!);
    return results.get(key)!;
  };
}
