import { createRequire } from 'node:module';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { HttpReply } from '../providers/provider.ts';

export interface RequestOptions {
  headers?: Record<string, string>;
  /** How long the server may say nothing, in milliseconds. */
  patience: number;
  signal: AbortSignal;
}

/** The network, for the length of one refresh. Once closed, it leaves no socket or timer behind. */
export interface Connection {
  get(url: string, options: RequestOptions): Promise<HttpReply>;
  close(): Promise<void>;
}

export type Connect = () => Promise<Connection>;

export const connect: Connect = async () => (await import('./undici-connection.ts')).openConnection(process.env);

/** What undici loads from Node itself. All at once, they would hold up a button press. */
const BUILT_INS = ['assert', 'net', 'tls', 'http', 'http2', 'worker_threads', 'perf_hooks', 'diagnostics_channel'];

let prepared: Promise<void> | undefined;

async function prepare(): Promise<void> {
  const load = createRequire(import.meta.url);
  for (const name of BUILT_INS) {
    load(`node:${name}`);
    await yieldToEvents();
  }
  // undici parses HTTP in WebAssembly. V8's optimising compiler would take tens of megabytes to speed that up.
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
}

/** `connect` for the service, which must stay small and responsive. It sets V8 flags for the whole process. */
export const connectGently: Connect = async () => {
  prepared ??= prepare();
  await prepared;
  const connection = await connect();
  await yieldToEvents();
  return connection;
};
