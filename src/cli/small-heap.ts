/**
 * Left alone, V8 grows its heap by tens of megabytes under a stream of frames or a refresh, and keeps them.
 * Call this once the start is over: with these flags, collections are more frequent and Node's own modules load slower.
 */
export async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
}
