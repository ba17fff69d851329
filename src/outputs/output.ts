import type { Frame } from '../render/frame.ts';

export interface OutputStatus {
  kind: string;
  /** Tells outputs apart, such as "wled 192.168.1.20". */
  name: string;
  state: 'starting' | 'ok' | 'failed';
  /** While it has failed: the cause and the remedy. */
  error: string | null;
}

/** Somewhere to show frames. It may be slow and it may fail: the caller drops frames, reports and reopens it. */
export interface Output {
  /** Tells outputs apart in the log and the status. */
  name: string;
  /** Single-colour LEDs, which are given frames whose brightness rises with the value. */
  monochrome?: boolean;
  /** The longest time in milliseconds that the device may go without a frame. The last one is then shown again. */
  keepAlive?: number;
  /** Connects, or throws the cause and remedy. `lost` reports a failure that happens between frames. */
  open(lost: (error: unknown) => void): void | Promise<void>;
  /**
   * Shows a frame, which stays valid until the returned promise settles. It is never called again before then.
   * `brightness` is 0 to 100, and applies to LEDs only.
   */
  show(frame: Frame, brightness: number): void | Promise<void>;
  /** Releases the device. It is also called after a failure, before the next `open`. */
  close(): void | Promise<void>;
}
