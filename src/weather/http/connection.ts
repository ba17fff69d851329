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

let areFlagsSet = false;

/**
 * `connect` for a long-running process. undici parses HTTP in WebAssembly, and V8's optimising compiler takes tens of
 * megabytes to speed up a parser that sees a few requests an hour. The flags apply to the whole process.
 */
export const connectSparingMemory: Connect = async () => {
  if (!areFlagsSet) {
    areFlagsSet = true;
    const { setFlagsFromString } = await import('node:v8');
    setFlagsFromString('--no-wasm-dynamic-tiering');
    setFlagsFromString('--no-wasm-tier-up');
  }
  return connect();
};
