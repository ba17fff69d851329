import { basename } from 'node:path';
import { explain, UserError } from '../base/errors.ts';
import { redact } from '../base/log.ts';
import { holdsSettings, isWiped, keepLastGood, readLastGood, refuseAccident } from '../config/last-good.ts';
import { readSettings, type SettingsAndNotes } from '../config/parse.ts';
import { secretsOf } from '../config/secrets.ts';
import { changeSettingsFile, readSettingsFile } from '../config/settings-file.ts';
import { prepareSetup } from './live-map.ts';
import type { ServiceOptions } from './options.ts';
import { type CheckedSetup, isSameSetup, type Parts } from './parts.ts';
import type { Fault, Proven } from './proven.ts';
import { regionsToRemember } from './regions.ts';

/** The settings that are in effect. */
export interface Running {
  /** Null without a settings file. */
  text: string | null;
  setup: CheckedSetup;
  /** Rises with each change of the text. */
  revision: number;
  /** Set while a part has failed to start. */
  partFault?: Fault;
}

const faultsOf = ({ setup, partFault }: Running) => [
  ...setup.faults,
  ...setup.outputFaults,
  ...[partFault ?? []].flat(),
];

/**
 * Decides which settings run: the file's if they can be used, and otherwise the last that did. A start, an edit by hand
 * and a retry all take the same path, `follow`.
 */
export class SettingsKeeper {
  private current: Running | undefined;
  private proven: Proven | undefined;
  /** The latest text that is not valid. It is tried again and again, and a large one is slow to parse. */
  private invalid: { text: string; error: unknown } | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly stopping = new AbortController();
  private readonly options: ServiceOptions;
  private readonly parts: Parts;

  constructor(options: ServiceOptions, parts: Parts) {
    this.options = options;
    this.parts = parts;
  }

  /** Aborts when the service stops. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** Only for use once `start` has resolved. */
  running(): Running {
    return this.current!;
  }

  /** Throws only where there has never been a good run. */
  start(): Promise<unknown> {
    const { home } = this.options;
    return this.inTurn(async () => {
      const good = await readLastGood(home);
      const read = good && (await this.parse(good.text).catch(() => undefined));
      this.proven = good && read && { ...good, settings: read.settings };
      await this.follow(() => (home.fileFault ? Promise.reject(home.fileFault) : Promise.resolve(home.settingsText)));
    });
  }

  /** Takes up the file, and whatever else has been mended. Says whether all is in order. */
  reload(): Promise<boolean> {
    const { settingsPath } = this.options.home;
    return this.inTurn(() => this.follow(() => readSettingsFile(settingsPath))).catch(() => false);
  }

  /** One change at a time, and none once the service is stopping. */
  inTurn<Result>(change: () => Promise<Result>): Promise<Result> {
    const changed = this.queue.then(() => {
      if (this.signal.aborted) throw new UserError('The map is stopping.', 'Try again once it is back.');
      return change();
    });
    this.queue = changed.catch(() => {});
    return changed;
  }

  /** The text that a change builds on. A file that has been lost must not take the running settings with it. */
  textToEdit(onDisk: string | null): string | null {
    if (isWiped(onDisk)) return this.running().text;
    refuseAccident(this.options.home, onDisk, this.proven?.text);
    return onDisk;
  }

  /**
   * Saves the text that `rewrite` makes of the file's, and puts it into effect; null removes the file. Everything that
   * can be refused is checked before the file is written. Call it in turn.
   */
  async save(rewrite: (onDisk: string | null) => Promise<string | null>, onNewRegion?: (name: string) => void) {
    const { home, log } = this.options;
    const { text, setup } = await changeSettingsFile(home.settingsPath, async (onDisk) => {
      const text = await rewrite(onDisk);
      const setup = await this.prepare(text, onNewRegion);
      const known = onDisk === null ? [] : secretsOf(this.running().setup.settings);
      return { text, setup, isSecret: secretsOf(setup.settings).some((secret) => !known.includes(secret)) };
    });
    await this.switchTo(text, setup);
    log.info(`Saved the settings; showing ${setup.maps[0].region.title}.`);
    this.report();
    await this.remember();
  }

  /** Resolves once the change that is under way has ended. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.queue;
  }

  private async follow(readFile: () => Promise<string | null>): Promise<boolean> {
    let refusal: Fault | undefined;
    try {
      const text = await readFile();
      refuseAccident(this.options.home, text, this.proven?.text);
      await this.adopt(text);
    } catch (error) {
      const earlier = this.current ?? this.proven;
      if (!earlier || this.signal.aborted) throw error;
      refusal = { subject: 'settings', message: `${explain(error)} The map keeps its earlier settings.` };
      // While they run, this only takes up what has been mended.
      await this.adopt(earlier.text).catch(() => (this.current ? undefined : Promise.reject(error)));
    }
    const isInOrder = this.report(refusal);
    return (await this.remember()) && isInOrder;
  }

  private async adopt(text: string | null): Promise<void> {
    const { current } = this;
    const isRunning = text === current?.text;
    if (isRunning && faultsOf(current).length === 0) return;
    const prepared = await this.prepare(text);
    // A retry that finds nothing mended must not disturb the picture, or the turns of the maps.
    const setup = isRunning && isSameSetup(prepared, current.setup) ? current.setup : prepared;
    await this.switchTo(text, setup);
    if (current && !isRunning) this.options.log.info(`Reloaded the settings; showing ${setup.maps[0].region.title}.`);
  }

  private async parse(text: string): Promise<SettingsAndNotes> {
    const { home, env } = this.options;
    if (text === home.settingsText) return home;
    if (text === this.invalid?.text) throw this.invalid.error;
    return readSettings(text, basename(home.settingsPath), env).catch((error) => {
      this.invalid = { text, error };
      throw error;
    });
  }

  /** Refuses what cannot work, and starts nothing. */
  private async prepare(text: string | null, onNewRegion?: (name: string) => void): Promise<CheckedSetup> {
    const { options, parts, proven, signal } = this;
    const { settings, notes } = await this.parse(text ?? '');
    options.log.hide(secretsOf(settings));
    options.checkSettings?.(settings);
    const home = { ...options.home, settings, notes, isConfigured: text !== null };
    const setup = await prepareSetup(home, { ...options, signal, proven, onNewRegion }, parts.setup);
    return parts.check(setup, proven);
  }

  private async switchTo(text: string | null, setup: CheckedSetup): Promise<void> {
    const { current, proven, parts } = this;
    const revision = current ? current.revision + Number(text !== current.text) : 0;
    const partFault = await parts.switchTo(setup).then(
      () => undefined,
      (error): Fault => {
        if (!parts.controller || !(current ?? proven)) throw error;
        return {
          subject: 'settings',
          message: `${explain(error)} A part of the map did not start, and is tried again.`,
        };
      },
    );
    this.current = { text, setup, revision, partFault };
    if (partFault) return;
    const { settings, regions } = setup;
    // The defaults are nothing to fall back on: they show another place, and may simulate its weather.
    this.proven = holdsSettings(text) ? { text, settings, ...regionsToRemember(regions, settings, proven) } : undefined;
  }

  /** Tells the log, the status and the panel what is wrong. Says whether all is in order. */
  private report(refusal?: Fault): boolean {
    const { log } = this.options;
    const running = this.running();
    const faults = refusal ? [refusal, ...faultsOf(running)] : faultsOf(running);
    const message = redact(faults.map((fault) => fault.message).join('\n'), secretsOf(running.setup.settings));
    const [first] = faults;
    if (first) log.problem('settings', message);
    else log.recovered('settings', 'The settings are in order again.');
    this.parts.controller?.setFault(first && { subject: first.subject, message });
    return !first;
  }

  /** Says whether the disk holds the last good settings. */
  private async remember(): Promise<boolean> {
    const { home, log } = this.options;
    try {
      await keepLastGood(home, this.proven);
      log.recovered('last good settings');
      return true;
    } catch (error) {
      log.problem('last good settings', `The settings are not kept for a start after a bad edit. ${explain(error)}`);
      return false;
    }
  }
}
