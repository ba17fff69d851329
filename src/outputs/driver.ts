import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import type { Size } from '../region/panel-size.ts';
import type { Region } from '../region/region.ts';
import type { Look } from '../render/look.ts';
import type { Scene } from '../render/scene.ts';
import type { Board } from '../system/board.ts';
import type { Output } from './output.ts';

export type { Size };

/** A part of the picture. */
export type Box = Size & { x: number; y: number };

export type Key = 'press' | 'long-press' | 'quit';

/** What a frame was rendered from. */
export interface ShownMap {
  region: Region;
  look: Look;
  scene: Scene;
}

/** What an output is made with, beside its own settings. */
export interface OutputContext {
  /** The picture, as the viewer sees it. */
  size: Size;
  regionName: string;
  homeDir: string;
  clock: Clock;
  log: Log;
  /** Default: this machine. */
  board?: Board;
  onKey(key: Key): void;
  /** Lets a terminal that is too small for the frame draw the map at its own size. */
  map?(): ShownMap | undefined;
}

/** A built-in output. Making one touches no device; it throws only for settings that can never work. */
export interface Driver extends Output {
  /** Throws the cause and remedy if the device is plainly not usable. It never disturbs a running service. */
  probe?(): Promise<void>;
  /** The part of the picture that it shows, if its LEDs form a grid. */
  box?: Box;
  /** Not LEDs, so a change of brightness is no reason to show a frame again. */
  ignoresBrightness?: boolean;
  /** The least time in milliseconds between two frames. */
  frameGap?: number;
  /** How long in milliseconds a fault can take to show after `open`. It counts as mended only after that. */
  settleTime?: number;
  /** Takes a few words on what the picture shows. */
  caption?(text: string): void;
}
