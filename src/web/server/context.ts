import type { Clock } from '../../base/clock.ts';
import type { Environment } from '../../base/environment.ts';
import type { HomePaths } from '../../base/home-paths.ts';
import type { Log } from '../../base/log.ts';
import type { MapController } from '../../controls/controller.ts';
import type { SettingsEditor } from '../../controls/editor.ts';
import type { WebSettings } from '../settings.ts';
import type { Outbox } from './outbox.ts';

export interface WebServerOptions {
  settings: WebSettings;
  controller: MapController;
  editor(): Promise<SettingsEditor>;
  home: HomePaths;
  env: Environment;
  clock: Clock;
  log: Log;
  /** Whether the log goes to a terminal and not a journal, so that it may show a token. Default: detected. */
  isOwnerWatching?: boolean;
}

export interface ServerContext extends WebServerOptions {
  /** Aborts when the server stops. */
  signal: AbortSignal;
  outbox: Outbox;
}
