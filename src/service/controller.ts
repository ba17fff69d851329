import { type Cancel, type Clock, MINUTE, SECOND } from '../base/clock.ts';
import { explain } from '../base/errors.ts';
import { createListeners } from '../base/listeners.ts';
import type { Log } from '../base/log.ts';
import type { DisplayState, MapController, MapEvent, Status } from '../controls/controller.ts';
import { choicesOf } from '../controls/display/auto-layer.ts';
import { brightnessSchedule } from '../controls/display/brightness.ts';
import { createDisplay, type DisplayOptions } from '../controls/display/display.ts';
import type { OutputSet } from '../outputs/output-set.ts';
import { testPatternWithin } from '../outputs/test-pattern.ts';
import type { Region } from '../region/region.ts';
import { blackFrame, type Frame } from '../render/frame.ts';
import type { Scene } from '../render/scene.ts';
import type { LiveMap, LiveSetup } from './live-map.ts';
import { type Painted, paintersOf } from './painter.ts';
import type { Fault } from './proven.ts';
import { middleOf } from './regions.ts';
import { describeScene, statusOf, viewsOf } from './status.ts';

export interface RunningController extends MapController {
  /** Shows other maps, or the same ones on other outputs. */
  show(setup: LiveSetup, outputs: OutputSet): void;
  /** Tells subscribers that an output's state has changed. */
  announceStatus(): void;
  /** Says what needs mending, on the panel and in the status. */
  setFault(fault: Fault | undefined): void;
  stop(): void;
}

/** After a frame that could not be drawn. */
const RETRY_DELAY = 5 * SECOND;
/** A phone that is put away in the middle of the questions must not leave the pattern on the wall. */
const PATTERN_TIME = 5 * MINUTE;
const PATTERN_BRIGHTNESS = 40;

/** Copies `frame` (black when null) into `shown`, and says whether that changed anything. */
function copyIfChanged(frame: Frame | null, shown: Frame): boolean {
  if (frame ? Buffer.compare(frame.rgb, shown.rgb) === 0 : !shown.rgb.some(Boolean)) return false;
  if (frame) shown.rgb.set(frame.rgb);
  else shown.rgb.fill(0);
  return true;
}

/** The sun is that of the main map, so that the brightness holds while regions take turns. */
function displayOptions({ settings, main }: LiveSetup): Omit<DisplayOptions, 'views' | 'autoLayer'> {
  const schedule = brightnessSchedule(settings.display, middleOf(main.region));
  return { layers: choicesOf(settings.layers), settings: settings.display, schedule };
}

/** Paints whenever the weather or the display changes, and otherwise sleeps until the picture can next differ. */
export function startController(setup: LiveSetup, outputs: OutputSet, clock: Clock, log: Log): RunningController {
  const listeners = createListeners<MapEvent>((error) => log.problem('listener', explain(error)));
  const watchers = new Set<{ isWatching(): boolean }>();
  let painters = paintersOf(setup, outputs);
  let map: LiveMap = setup.maps[0];
  const weatherOptions = {
    views: () => viewsOf(map, clock.now()),
    autoLayer: () => painters.get(map)!.autoLayer(clock.now()),
  };
  const display = createDisplay({ ...displayOptions(setup), ...weatherOptions }, clock);
  let displayState: DisplayState;
  let auto: Status['auto'] = null;
  let pattern: { output: number; until: number } | undefined;
  let fault: (Fault & { since: number }) | undefined;
  let shown: Frame;
  let scene: Scene;
  let turnsBegan = 0;
  let announcedState = '';
  let captionedAt = 0;
  let isStopped = false;
  let cancelTimer: Cancel = () => {};
  let unsubscribe: Cancel | undefined;

  function updateWatched(): void {
    const isLit = displayState.power && displayState.brightness > 0;
    const isWatched = isLit || [...watchers].some(({ isWatching }) => isWatching());
    setup.runner?.setWatched(isWatched);
  }

  /** Moves on to the region whose turn it is, and returns how long that lasts. */
  function takeTurn(): number {
    const { maps, settings } = setup;
    if (maps.length === 1) return Number.POSITIVE_INFINITY;
    const length = settings.rotateRegions!.seconds * SECOND;
    const since = clock.elapsed() - turnsBegan;
    map = maps[Math.floor(since / length) % maps.length]!;
    return length - (since % length);
  }

  /** Undefined unless the test pattern is on. */
  function paintPattern(): Painted | undefined {
    const holds = pattern ? pattern.until - clock.elapsed() : 0;
    const box = pattern && holds > 0 ? outputs.boxOf(pattern.output) : undefined;
    return box && { frame: testPatternWithin(box, shown), holds };
  }

  /** Returns how long the picture will hold. */
  function draw(): number {
    const earlierMap = map;
    const turnLeft = takeTurn();
    const { layer, view, power, offReason, brightness, viewSince, switched, holdsFor } = display.update();
    displayState = { layer, view, power, offReason, brightness };
    auto = setup.settings.layers.includes('auto') ? display.isAuto() : null;
    updateWatched();
    scene = { weather: map.weather(), layer, view, time: clock.now(), viewSince, switched };
    const patterned = paintPattern();
    const notice = fault && { subject: fault.subject, age: clock.elapsed() - fault.since };
    const painted = patterned ?? (power ? painters.get(map)!.paint(scene, notice) : undefined);
    const isNewFrame = copyIfChanged(painted?.frame ?? null, shown);
    outputs.show(shown, patterned ? PATTERN_BRIGHTNESS : brightness, painted?.monochromeFrame);

    const state = `${layer} ${view} ${offReason} ${brightness} ${auto} ${map.region.name}`;
    const isNewState = state !== announcedState;
    announcedState = state;
    if (isNewState || clock.elapsed() - captionedAt >= MINUTE) {
      captionedAt = clock.elapsed();
      outputs.caption(describeScene(map, scene, power));
    }
    if (isNewFrame) listeners.emit('frame');
    if (isNewState) listeners.emit('status');
    if (map !== earlierMap) listeners.emit('map');
    return Math.min(holdsFor, turnLeft, painted?.holds ?? holdsFor);
  }

  function paint(): void {
    if (isStopped) return;
    const began = clock.elapsed();
    let holds = RETRY_DELAY;
    try {
      holds = draw();
      log.recovered('paint', 'The map is drawn again.');
    } catch (error) {
      log.problem('paint', `The map cannot be drawn: ${explain(error)}`);
    }
    cancelTimer();
    // Counting from the start keeps the frame rate; the floor leaves a slow machine time for its other work.
    cancelTimer = clock.after(Math.max(holds - (clock.elapsed() - began), holds / 2), paint);
  }

  function paintNewMap(): void {
    announcedState = '';
    paint();
    listeners.emit('map');
  }

  function onWeather(region: Region): void {
    for (const [other, painter] of painters)
      if (other !== map && other.region.gridId === region.gridId) painter.forget();
    paintNewMap();
  }

  function begin(): void {
    map = setup.maps[0];
    turnsBegan = clock.elapsed();
    display.configure({ ...displayOptions(setup), ...weatherOptions });
    shown = blackFrame(map.region.width, map.region.height);
    unsubscribe?.();
    unsubscribe = setup.runner?.onChange(onWeather);
    paintNewMap();
  }

  begin();
  return {
    status: () =>
      statusOf(map, displayState, {
        auto,
        views: viewsOf(map, clock.now()),
        hasPlace: setup.hasPlace,
        outputs: outputs.status(),
        settings: { error: fault?.message ?? null },
      }),
    send(command) {
      if (command.kind === 'refresh') setup.runner?.refresh();
      else display.send(command);
      paint();
    },
    frame: () => shown,
    map(which) {
      const wanted = which === 'main' ? setup.main : map;
      const { region, look } = wanted;
      return { region, look, scene: wanted === map ? scene : { ...scene, weather: wanted.weather() } };
    },
    showPattern(output) {
      pattern = output === null ? undefined : { output, until: clock.elapsed() + PATTERN_TIME };
      paint();
      return pattern && outputs.boxOf(pattern.output);
    },
    watch(isWatching = () => true) {
      const watcher = { isWatching };
      watchers.add(watcher);
      updateWatched();
      return () => {
        watchers.delete(watcher);
        updateWatched();
      };
    },
    subscribe: listeners.add,
    show(nextSetup, nextOutputs) {
      setup = nextSetup;
      outputs = nextOutputs;
      painters = paintersOf(setup, outputs);
      begin();
    },
    announceStatus: () => listeners.emit('status'),
    setFault(next) {
      if (next?.message === fault?.message) return;
      fault = next && { ...next, since: clock.elapsed() };
      paint();
      listeners.emit('status');
    },
    stop() {
      isStopped = true;
      cancelTimer();
      unsubscribe?.();
    },
  };
}
