import type { Clock } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import type { Connect } from '../base/http.ts';
import type { Log } from '../base/log.ts';
import type { Home } from '../config/home.ts';
import type { Settings } from '../config/schema.ts';
import type { Output } from '../outputs/output.ts';
import type { OutputSettings } from '../outputs/settings/outputs.ts';
import type { Compute } from '../weather/jobs.ts';

export interface ServiceOptions {
  /** As it was at the start. */
  home: Home;
  env: Environment;
  clock: Clock;
  log: Log;
  /** The way to the weather provider. Default: the network. */
  connect?: Connect;
  /** Runs the weather's long computations. Default: a second thread. */
  compute?: Compute;
  /** Used when the settings name no outputs. */
  defaultOutputs: OutputSettings[];
  extraOutputs?: Output[];
  /** Throws for settings that this process must not run on, wherever they come from. */
  checkSettings?(settings: Settings): void;
  /** The user pressed the terminal's quit key. */
  onQuit(): void;
}
