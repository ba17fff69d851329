import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../base/clock.ts';
import type { Environment } from '../base/environment.ts';
import { explain, UserError } from '../base/errors.ts';
import { removeAbandonedWrites, writeAtomically } from '../base/files.ts';
import type { Connect } from '../base/http.ts';
import { createLog, type Log } from '../base/log.ts';
import { onFirstUse } from '../base/on-first-use.ts';
import { readTextIfPresent } from '../base/text-file.ts';
import type { Home } from '../config/home.ts';
import { readSettings } from '../config/parse.ts';
import type { Settings } from '../config/schema.ts';
import { secretsOf } from '../config/secrets.ts';
import type { MapController } from '../controls/controller.ts';
import type { SettingsEditor } from '../controls/editor.ts';
import { createDriver } from '../outputs/create-driver.ts';
import type { Key } from '../outputs/driver.ts';
import type { Output } from '../outputs/output.ts';
import { createOutputSet, type OutputSet } from '../outputs/output-set.ts';
import type { OutputSettings } from '../outputs/settings/outputs.ts';
import { startWatchdog } from '../system/systemd.ts';
import { type RunningController, startController } from './controller.ts';
import { checkFeatures, createFeatureSet, type Stoppable } from './features.ts';
import { type LiveSetup, prepareSetup } from './live-map.ts';
import { claimHome } from './lock.ts';
import { watchSettings } from './settings-watcher.ts';

export interface ServiceOptions {
  home: Home;
  env: Environment;
  clock: Clock;
  log: Log;
  /** The way to the weather provider. Default: the network. */
  connect?: Connect;
  /** Used when the settings name no outputs. */
  defaultOutputs: OutputSettings[];
  extraOutputs?: Output[];
  /** The user pressed the terminal's quit key. */
  onQuit(): void;
}

export interface Service {
  controller: MapController;
  /** Loaded by its first use. */
  editor(): Promise<SettingsEditor>;
  /** Blanks the outputs and ends every part, also past one that fails. Says whether all ended cleanly. */
  stop(): Promise<boolean>;
}

/** All at once, so that a slow broker cannot keep the LEDs lit. Says whether all ended cleanly. */
async function stopAll(parts: (Stoppable | undefined)[], log: Log): Promise<boolean> {
  const results = await Promise.allSettled(parts.map(async (part) => part?.stop()));
  const failures = results.filter((result) => result.status === 'rejected');
  for (const { reason } of failures) log.warn(`While stopping: ${explain(reason)}`);
  return failures.length === 0;
}

const feedsOf = (setup: LiveSetup | undefined) => setup?.maps.map(({ feed }) => feed) ?? [];

/** Starts the map and all that the settings attach to it, and keeps them in step with the settings file. */
export async function startService(options: ServiceOptions): Promise<Service> {
  const { home, env, clock, log } = options;
  const lock = await claimHome(home.dir);
  const features = createFeatureSet();
  const watchers: Stoppable[] = [];
  const stopping = new AbortController();
  const services = { ...options, signal: stopping.signal };
  let setup: LiveSetup | undefined;
  let outputs: OutputSet | undefined;
  let controller: RunningController | undefined;
  let settingsText = home.settingsText;
  let revision = 0;
  /** False from when the old parts begin to stop until the new ones have all started. */
  let isWhole = true;
  let queue: Promise<unknown> = Promise.resolve();

  const outputOptions = ({ settings, maps: [{ region }] }: LiveSetup) => ({
    settings: settings.outputs ?? options.defaultOutputs,
    extra: options.extraOutputs,
    size: region,
    regionName: region.name,
    homeDir: home.dir,
    clock,
    log,
    onKey: (key: Key) => (key === 'quit' ? options.onQuit() : controller?.send({ kind: key })),
    map: () => controller?.map(),
    onStatus: () => controller?.announceStatus(),
  });

  /** Stops what `next` changes, and starts what it lacks. The rest carries on undisturbed. */
  async function switchTo(next: LiveSetup): Promise<RunningController> {
    const { settings } = next;
    const keepsOutputs =
      setup?.maps[0].region === next.maps[0].region && isDeepStrictEqual(setup.settings.outputs, settings.outputs);
    const oldFeeds = feedsOf(setup).filter((feed) => !feedsOf(next).includes(feed));
    await stopAll([...oldFeeds, keepsOutputs ? undefined : outputs, ...features.takeOutdated(settings)], log);
    for (const note of next.notes) if (!setup?.notes.includes(note)) log.warn(note);
    setup = next;
    if (!keepsOutputs || !outputs) outputs = await createOutputSet(outputOptions(next));
    for (const feed of feedsOf(next)) await feed.start();
    if (controller) controller.show(next, outputs);
    else controller = startController(next, outputs, clock, log);
    await features.startMissing(settings, { controller, editor, home, env, clock, log });
    return controller;
  }

  /** Everything that can be refused is checked before the file is written, so a broken edit changes nothing. */
  async function adopt(text: string | null, { isToBeSaved = false, onNewRegion = (_name: string) => {} } = {}) {
    const { settings, notes } = await readSettings(text ?? '', basename(home.settingsPath), env);
    log.hide(secretsOf(settings));
    const nextHome = { ...home, settings, notes, isConfigured: text !== null };
    const next = await prepareSetup(nextHome, { ...services, onNewRegion }, setup);
    const nextOutputs = { ...outputOptions(next), log: createLog(() => {}) };
    // Only to refuse a map that an output cannot show. These drivers are never opened, and the real ones warn.
    for (const output of nextOutputs.settings) await createDriver(output, nextOutputs);
    await checkFeatures(settings);
    if (isToBeSaved) await writeSettings(text, settings);
    revision++;
    isWhole = false;
    await switchTo(next);
    isWhole = true;
    settingsText = text;
    log.info(`${isToBeSaved ? 'Saved' : 'Reloaded'} the settings; showing ${next.maps[0].region.title}.`);
  }

  /** A file that gains a secret is closed to other users. */
  function writeSettings(text: string | null, settings: Settings): Promise<void> {
    if (text === null) return rm(home.settingsPath);
    const gainsSecret = secretsOf(settings).some((secret) => !secretsOf(setup!.settings).includes(secret));
    return writeAtomically(home.settingsPath, text, gainsSecret ? { mode: 0o600 } : {});
  }

  const editor = onFirstUse(async () => {
    const { createEditor } = await import('./editor.ts');
    return createEditor({
      home,
      env,
      signal: stopping.signal,
      running: () => ({ setup: setup!, text: settingsText, revision }),
      inTurn,
      save: (text, onNewRegion) => adopt(text, { isToBeSaved: true, onNewRegion }),
    });
  });

  function report(error: unknown): void {
    const outcome = isWhole
      ? 'The map keeps its earlier settings.'
      : 'A part of the map did not start, and is tried again.';
    const message = error === null ? null : `${explain(error)} ${outcome}`;
    if (message) log.problem('settings', message);
    else log.recovered('settings', 'The settings are in order again.');
    controller?.setSettingsError(message);
  }

  /** One change at a time, and none once the service is stopping. */
  function inTurn(change: (text: string | null) => Promise<void>): Promise<void> {
    const changed = queue.then(async () => {
      if (stopping.signal.aborted) throw new UserError('The map is stopping.', 'Try again once it is back.');
      await change(await readTextIfPresent(home.settingsPath));
      report(null);
    });
    queue = changed.catch(() => {});
    return changed;
  }

  async function reload(text: string | null): Promise<void> {
    if (text === settingsText && isWhole) return;
    if (text?.trim()) return adopt(text);
    // Both are more often a failed save than a wish for the default map, with no token and no LEDs.
    const cause = `${basename(home.settingsPath)} ${text === null ? 'has gone' : 'is empty'}.`;
    throw new UserError(cause, 'Put it back, or restart weathergrid to use the defaults.');
  }

  async function onEdit(): Promise<boolean> {
    try {
      await inTurn(reload);
      return true;
    } catch (error) {
      if (!stopping.signal.aborted) report(error);
      return false;
    }
  }

  async function stop(): Promise<boolean> {
    stopping.abort();
    await queue;
    const parts = [...watchers.splice(0), controller, ...feedsOf(setup), outputs, ...features.takeOutdated()];
    return stopAll(parts, log).finally(lock.stop);
  }

  try {
    const starting = prepareSetup(home, services).then(switchTo);
    queue = starting.catch(() => {});
    const started = await starting;
    watchers.push(startWatchdog({ env, clock, log }), watchSettings(home.settingsPath, clock, onEdit));
    await removeAbandonedWrites([home.dir, home.cacheDir, join(home.dir, 'regions')]);
    return { controller: started, editor, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
