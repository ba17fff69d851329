import { type Clock, MINUTE, SECOND } from '../../base/clock.ts';
import type { LayerName } from '../../render/layers.ts';
import type { Scene, View } from '../../render/scene.ts';
import type { Command, DisplayChange, DisplayState } from '../controller.ts';
import type { LayerChoice } from './auto-layer.ts';
import type { Scheduled } from './brightness.ts';
import type { DisplaySettings } from './settings.ts';

export interface DisplayOptions {
  layers: readonly LayerChoice[];
  settings: Pick<DisplaySettings, 'turnOffDelay' | 'rotateLayers' | 'view' | 'brightness'>;
  schedule(time: number): Scheduled;
  /** The views that the weather allows just now. */
  views(): View[];
  /** The layer that `auto` stands for just now. */
  autoLayer(): LayerName;
}

export interface Display {
  send(command: Command): void;
  /** Takes new settings. What was chosen by hand stays, and so do running timers, unless its own setting has changed. */
  configure(options: DisplayOptions): void;
  /** Lets the timers run out. Gives the state, and for how many milliseconds it holds without a command. */
  update(): DisplayState & Pick<Scene, 'viewSince' | 'switched'> & { holdsFor: number };
  isAuto(): boolean;
}

/** How long a press lights the panel during the off hours, unless `turnOffDelay` says otherwise. */
const NIGHT_WAKE = MINUTE;
/** How long a press overrides an `auto` that is first among the layers. */
const OVERRIDE = 10 * MINUTE;
const FADE_TICK = 2 * SECOND;

/** What the panel shows, as buttons, timers and the time of day decide it. Spans use elapsed time, which never jumps. */
export function createDisplay(options: DisplayOptions, clock: Pick<Clock, 'now' | 'elapsed'>): Display {
  let { layers, settings, schedule, views, autoLayer } = options;
  const idleLimit = () => (settings.turnOffDelay || Number.POSITIVE_INFINITY) * SECOND;
  const rotation = () =>
    (layers.length > 1 && settings.rotateLayers ? settings.rotateLayers : Number.POSITIVE_INFINITY) * SECOND;
  const layerFor = (chosen: LayerChoice) => (chosen === 'auto' ? autoLayer() : chosen);
  let choice = layers[0]!;
  let layer = layerFor(choice);
  let backToAutoAt = Number.POSITIVE_INFINITY;
  let view = settings.view;
  let switched: Scene['switched'];
  let layerSince = clock.elapsed();
  let viewSince = clock.elapsed();
  let touchedAt = clock.elapsed();
  let isSwitchedOff = false;
  let wokenUntil = Number.NEGATIVE_INFINITY;
  /** Set by hand, and given back to the schedule at its next period, so that nothing glares all night. */
  let held: { period: string; brightness?: number; power?: true } = { period: '' };

  function whyOff(scheduledLevel: number): DisplayState['offReason'] {
    if (isSwitchedOff) return 'switch';
    if (scheduledLevel === 0 && !held.power && clock.elapsed() >= wokenUntil) return 'schedule';
    return clock.elapsed() - touchedAt < idleLimit() ? null : 'idle';
  }

  function updateLight(): Pick<DisplayState, 'power' | 'offReason' | 'brightness'> {
    const { level, wakingLevel, period } = schedule(clock.now());
    if (held.period !== period) held = { period };
    const offReason = whyOff(level);
    return { power: offReason === null, offReason, brightness: held.brightness ?? (level || wakingLevel) };
  }

  function showLayer(next: LayerName): void {
    if (next !== layer) switched = { from: layer, at: clock.elapsed() };
    layer = next;
  }

  function choose(next: LayerChoice): void {
    choice = next;
    layerSince = clock.elapsed();
    backToAutoAt = Number.POSITIVE_INFINITY;
    showLayer(layerFor(choice));
  }

  function showView(next: View): void {
    if (next !== view) viewSince = clock.elapsed();
    view = next;
  }

  /** From `auto` it passes over the layer on show, since a press that changes nothing seems lost. */
  function showNextLayer(): void {
    const start = layers.indexOf(choice) + 1;
    const following = [...layers.slice(start), ...layers.slice(0, start)];
    choose(following.find((next) => next !== layer) ?? choice);
  }

  function press(): void {
    showNextLayer();
    if (layers[0] === 'auto') backToAutoAt = clock.elapsed() + OVERRIDE;
  }

  function wake(): void {
    isSwitchedOff = false;
    layerSince = clock.elapsed();
    if (held.brightness === 0) held.brightness = undefined;
  }

  function set(changes: DisplayChange): void {
    if (changes.power) wake();
    if (changes.power === false) isSwitchedOff = true;
    if (changes.power !== undefined) held.power = changes.power || undefined;
    if (changes.brightness !== undefined) held.brightness = changes.brightness;
    if (changes.layer) choose(changes.layer);
    if (changes.view) showView(changes.view);
  }

  function untilChange(now: number, elapsed: number): number {
    const isFading = Math.abs(schedule(now + MINUTE).level - schedule(now).level) > 1;
    const timers = [touchedAt + idleLimit(), wokenUntil, layerSince + rotation(), backToAutoAt].map(
      (due) => due - elapsed,
    );
    return Math.min(isFading ? FADE_TICK : MINUTE - (now % MINUTE), ...timers.filter((left) => left > 0));
  }

  return {
    send(command) {
      if (command.kind === 'refresh') return;
      const { power, brightness } = updateLight();
      touchedAt = clock.elapsed();
      if (command.kind === 'set') return set(command);
      wokenUntil = touchedAt + (settings.turnOffDelay ? idleLimit() : NIGHT_WAKE);
      if (!power || brightness === 0) wake();
      else if (command.kind === 'press') press();
      else if (views().includes('forecast')) showView(view === 'now' ? 'forecast' : 'now');
    },

    configure(next) {
      const hadChosen = choice !== layers[0] && next.layers.includes(choice);
      if (next.layers[0] !== 'auto') backToAutoAt = Number.POSITIVE_INFINITY;
      if (next.settings.view !== settings.view) showView(next.settings.view);
      if (JSON.stringify(next.settings.brightness) !== JSON.stringify(settings.brightness)) held.brightness = undefined;
      ({ layers, settings, schedule, views, autoLayer } = next);
      if (!hadChosen) choose(layers[0]!);
      // A panel that has merely gone idle should light up to show what has changed.
      touchedAt = clock.elapsed();
    },

    isAuto: () => choice === 'auto',

    update() {
      // Taken first: a timer that runs out in the middle of this reading must still count as one to come.
      const now = clock.now();
      const elapsed = clock.elapsed();
      const { power, offReason, brightness } = updateLight();
      if (!power) layerSince = clock.elapsed();
      if (clock.elapsed() - layerSince >= rotation()) showNextLayer();
      if (elapsed >= backToAutoAt) choose('auto');
      showLayer(layerFor(choice));
      const toWallTime = (since: number) => now - Math.max(Math.floor(elapsed - since), 0);
      return {
        layer,
        view: views().includes(view) ? view : 'now',
        power,
        offReason,
        brightness,
        holdsFor: untilChange(now, elapsed),
        viewSince: toWallTime(viewSince),
        switched: switched && { from: switched.from, at: toWallTime(switched.at) },
      };
    },
  };
}
