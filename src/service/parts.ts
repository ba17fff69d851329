import { isDeepStrictEqual } from 'node:util';
import { explain } from '../base/errors.ts';
import { createLog, type Log } from '../base/log.ts';
import type { SettingsEditor } from '../controls/editor.ts';
import { createDriver } from '../outputs/create-driver.ts';
import type { Key } from '../outputs/driver.ts';
import { createOutputSet, type OutputSet } from '../outputs/output-set.ts';
import { type RunningController, startController } from './controller.ts';
import { checkFeatures, createFeatureSet, type Stoppable } from './features.ts';
import type { LiveSetup } from './live-map.ts';
import type { ServiceOptions } from './options.ts';
import type { Fault, Proven } from './proven.ts';

/** A setup that the outputs and the features have agreed to. */
export interface CheckedSetup extends LiveSetup {
  /** Of the outputs that ran before, and can no longer be made. */
  outputFaults: Fault[];
}

/** All at once, so that a slow broker cannot keep the LEDs lit. Says whether all ended cleanly. */
async function stopAll(parts: (Stoppable | undefined)[], log: Log): Promise<boolean> {
  const results = await Promise.allSettled(parts.map(async (part) => part?.stop()));
  const failures = results.filter((result) => result.status === 'rejected');
  for (const { reason } of failures) log.warn(`While stopping: ${explain(reason)}`);
  return failures.length === 0;
}

const needsSameOutputs = (a: CheckedSetup, b: CheckedSetup) =>
  a.main.region === b.main.region &&
  isDeepStrictEqual([a.settings.outputs, a.outputFaults], [b.settings.outputs, b.outputFaults]);

/** Whether two setups of the same settings have the same maps and the same faults. */
export const isSameSetup = (a: CheckedSetup, b: CheckedSetup) =>
  needsSameOutputs(a, b) && isDeepStrictEqual([a.regions.byName, a.faults], [b.regions.byName, b.faults]);

/** All that runs for one setup: the weather, the outputs, the controller and the optional features. */
export class Parts {
  /** The latest setup to be switched to. Some of its parts may have failed to start. */
  setup: CheckedSetup | undefined;
  controller: RunningController | undefined;
  private outputs: OutputSet | undefined;
  /** The setup that the controller paints. */
  private shown: CheckedSetup | undefined;
  private readonly features = createFeatureSet();
  private readonly options: ServiceOptions;
  private readonly editor: () => Promise<SettingsEditor>;

  constructor(options: ServiceOptions, editor: () => Promise<SettingsEditor>) {
    this.options = options;
    this.editor = editor;
  }

  /** Refuses a setup that an output or a feature cannot work with, and starts nothing. */
  async check(setup: LiveSetup, proven: Proven | undefined): Promise<CheckedSetup> {
    // These drivers are never opened, and the real ones give the warnings.
    const context = { ...this.outputOptions(setup), log: createLog(() => {}) };
    const outputFaults: Fault[] = [];
    for (const output of context.settings) {
      await createDriver(output, context).catch((error) => {
        if (!proven?.settings.outputs?.some((earlier) => isDeepStrictEqual(earlier, output))) throw error;
        outputFaults.push({ subject: 'settings', message: `The ${output.kind} output is off. ${explain(error)}` });
      });
    }
    await checkFeatures(setup.settings, context.homeDir, proven?.settings);
    return { ...setup, outputFaults };
  }

  /** Stops what `next` changes, and starts what it lacks. The rest carries on undisturbed. */
  async switchTo(next: CheckedSetup): Promise<void> {
    const { home, env, clock, log } = this.options;
    const { setup, features, editor } = this;
    const { settings } = next;
    const oldOutputs = setup && needsSameOutputs(setup, next) ? undefined : this.outputs;
    const oldRunner = setup?.runner === next.runner ? undefined : setup?.runner;
    await stopAll([oldRunner, oldOutputs, ...features.takeOutdated(settings)], log);
    if (oldOutputs) this.outputs = undefined;
    for (const note of next.notes) if (!setup?.notes.includes(note)) log.warn(note);
    this.setup = next;

    this.outputs ??= await createOutputSet({ ...this.outputOptions(next), keepsRefused: true });
    await next.runner?.start();
    if (this.shown !== next) this.controller?.show(next, this.outputs);
    this.controller ??= startController(next, this.outputs, clock, log);
    this.shown = next;
    await features.startMissing(settings, { controller: this.controller, editor, home, env, clock, log });
  }

  /** Blanks the outputs and ends every part, also past one that fails. Says whether all ended cleanly. */
  stop(): Promise<boolean> {
    const { controller, setup, outputs, features, options } = this;
    return stopAll([controller, setup?.runner, outputs, ...features.takeOutdated()], options.log);
  }

  private outputOptions({ settings, main: { region } }: LiveSetup) {
    const { home, clock, log, defaultOutputs, extraOutputs, onQuit } = this.options;
    return {
      settings: settings.outputs ?? defaultOutputs,
      extra: extraOutputs,
      size: region,
      regionName: region.name,
      homeDir: home.dir,
      clock,
      log,
      onKey: (key: Key) => (key === 'quit' ? onQuit() : this.controller?.send({ kind: key })),
      map: () => this.controller?.map(),
      onStatus: () => this.controller?.announceStatus(),
    };
  }
}
