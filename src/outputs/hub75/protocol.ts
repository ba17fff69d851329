// A driver process reads one frame a line, answers with one JSON object a line, and ends when its input does.

export type DriverEvent =
  | { kind: 'ready' }
  | { kind: 'shown' }
  | { kind: 'refused'; cause: string; remedy: string }
  /** A line that the panel library wrote by itself, such as a warning. */
  | { kind: 'printed'; text: string }
  /** Always the last event. `how` completes the sentence "The panel driver ...". */
  | { kind: 'ended'; how: string };

export type DriverListener = (event: DriverEvent) => void;

/** A running driver. Once it has ended, these do nothing. */
export interface DriverProcess {
  /** Takes a line made by `encodeFrame`. */
  send(frame: string): void;
  /** Has it blank the panel and end. */
  quit(): void;
  kill(): void;
}

/** How many milliseconds a driver has to blank the panel and end, before it is killed. */
export const QUIT_TIMEOUT = 1000;

const FRAME_LINE = /^show ([1-9]\d?|100) ([A-Za-z\d+/]+={0,2})$/;

export function encodeFrame({ buffer, byteOffset, byteLength }: Uint8Array, brightness: number): string {
  return `show ${brightness} ${Buffer.from(buffer, byteOffset, byteLength).toString('base64')}`;
}

export function isFrame(line: string): boolean {
  return FRAME_LINE.test(line);
}

export function decodeFrame(line: string): { rgb: Uint8Array; brightness: number } | undefined {
  const match = FRAME_LINE.exec(line);
  return match ? { rgb: Buffer.from(match[2]!, 'base64'), brightness: Number(match[1]) } : undefined;
}

/** Starts on a fresh line, since the panel library may print into the same pipe. */
export function encodeEvent(event: DriverEvent): string {
  return `\n${JSON.stringify(event)}\n`;
}

/** Undefined for a line of the library's. */
export function decodeEvent(line: string): DriverEvent | undefined {
  try {
    return line.startsWith('{"kind":') ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * When this variable is set the driver leaves the pins alone, and so needs neither a Pi nor root. The tests and the
 * doctor use it. Its value keeps one such panel apart from another.
 */
export const NO_GPIO = 'WEATHERGRID_TEST_NO_GPIO';
