import type { PanelSettings } from '../../config/sections/hub75.ts';

/*
 * One line a message, between the service and the driver. Every driver that the keeper starts inherits the same two
 * pipes, so each run has a number, and a driver skips whatever was left unread by the one before it.
 */

export interface StartRequest {
  run: number;
  panel: PanelSettings;
}

export type Order = { kind: 'show'; brightness: number; rgb: Uint8Array } | { kind: 'quit' };

export type Reply =
  | { kind: 'ready' }
  | { kind: 'shown' }
  | { kind: 'refused'; cause: string; remedy: string }
  /** From the keeper: the driver's exit status, as a shell gives it. */
  | { kind: 'ended'; status: number };

export function encodeOrder(run: number, order: Order): string {
  if (order.kind === 'quit') return `${run} quit\n`;
  const { buffer, byteOffset, byteLength } = order.rgb;
  return `${run} show ${order.brightness} ${Buffer.from(buffer, byteOffset, byteLength).toString('base64')}\n`;
}

export function decodeOrder(run: number, line: string): Order | undefined {
  const [number, kind, brightness, pixels] = line.split(' ');
  if (number !== String(run)) return undefined;
  if (kind === 'quit') return { kind };
  if (kind !== 'show' || !/^([1-9]\d?|100)$/.test(brightness ?? '')) return undefined;
  return { kind, brightness: Number(brightness), rgb: Buffer.from(pixels ?? '', 'base64') };
}

/** Starts on a fresh line, since the native library prints into the same pipe. */
export function encodeReply(reply: Reply): string {
  return `\n${JSON.stringify(reply)}\n`;
}

/** Undefined for a line of the library's. */
export function decodeReply(line: string): Reply | undefined {
  try {
    return line.startsWith('{"kind":') ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * For tests. When this variable is set the driver leaves the pins alone, and so needs neither a Pi nor root.
 * Its value keeps one test's panel apart from another's.
 */
export const NO_GPIO = 'WEATHERGRID_TEST_NO_GPIO';
