import { MINUTE } from '../../../base/clock.ts';
import type { Frame } from '../../../render/frame.ts';
import type { LayerName } from '../../../render/layers.ts';
import { LAYERS } from '../../../render/layers.ts';
import { momentOf } from '../../../render/motion/moment.ts';
import { createRenderer, type Renderer } from '../../../render/renderer.ts';
import type { Scene } from '../../../render/scene.ts';
import { covers, fineRainAt } from '../../../weather/model/forecast.ts';
import { stateOf } from '../../../weather/model/weather.ts';
import type { FrameEvent } from '../../page-data.ts';
import { parsePlace, placeText, type Selection } from '../address.ts';
import { byId, onChoice, prefersStillness, setText } from '../dom.ts';
import { readPreferences, savePreferences } from '../preferences.ts';
import type { ShownMap } from '../shown-map.ts';
import { createBoard } from './board.ts';
import { createEmbed } from './embed.ts';
import { restingStop, stopsOf } from './hours.ts';
import { showLayerChoice, showMapLabels } from './map-labels.ts';
import { showOutlook } from './outlook-card.ts';
import { placeOn, positionAt, type ShownPlace } from './place.ts';
import { createPointer } from './pointer.ts';
import { drawReadout } from './readout.ts';
import { showScale } from './scale-bar.ts';
import { createTimeline } from './timeline.ts';
import { createTowns } from './towns.ts';
import { createUnitSwitch } from './unit-switch.ts';

export interface ViewerEvents {
  /** The viewer changed the selection. It is not called for each frame of play. */
  onSelect(selection: Selection, by: keyof Selection): void;
  onDraw(): void;
}

/** Runs `make` again only when one of its inputs has changed. */
function whenChanged<Made>() {
  let last: { inputs: unknown[]; made: Made } | undefined;
  return (inputs: unknown[], make: () => Made): Made => {
    if (!last?.inputs.every((input, i) => input === inputs[i])) last = { inputs, made: make() };
    return last.made;
  };
}

/** The outlook, and the map with its scale, slider and read-out. It renders by itself, unless a panel's frame shows the selection. */
export function createViewer({ onSelect, onDraw }: ViewerEvents) {
  const selection: Selection = { layer: 'temperature', time: null };
  /** The map as it was loaded, and the same in the visitor's units. */
  let loaded: ShownMap | undefined;
  let map: ShownMap | undefined;
  let panel: { frame: Frame; scene: FrameEvent['scene'] } | undefined;
  let redraw: ReturnType<typeof setTimeout> | undefined;
  const layerParts = whenChanged<void>();
  const rendererFor = whenChanged<Renderer>();
  const readoutFor = whenChanged<ReturnType<typeof drawReadout>>();
  const placeFor = whenChanged<ShownPlace>();
  const outlookFor = whenChanged<ReturnType<typeof showOutlook>>();
  const embedParts = whenChanged<void>();
  let chartWidth = 0;

  const showFrame = createBoard();
  const timeline = createTimeline((time) => select({ time }, 'time'));
  const placeIn = (shown: ShownMap) => placeFor([shown, selection.place], () => placeOn(shown, selection.place));
  const pointer = createPointer({
    current: () => (map?.forecast ? { map, n: placeIn(map).n } : undefined),
    onHover: draw,
    onPick: pick,
  });
  const showTowns = createTowns((pixel) => {
    const n = map?.pixels.indexOf(pixel) ?? -1;
    if (n >= 0) pick(n);
  });
  const inVisitorUnits = createUnitSwitch(() => {
    map = loaded && inVisitorUnits(loaded);
    draw();
  });
  const showEmbed = createEmbed();
  const isMirroring = () => panel?.scene.layer === selection.layer && selection.time === null && !timeline.isPlaying();

  function select(change: Partial<Selection>, by: keyof Selection): void {
    Object.assign(selection, change);
    draw();
    if (by !== 'time' || !timeline.isPlaying()) onSelect(selection, by);
  }

  function pick(n: number | undefined): void {
    selection.place = map && n !== undefined ? positionAt(map, n) : undefined;
    savePreferences({ place: selection.place && placeText(selection.place) });
    const reading = draw();
    if (reading) setText('spoken', `${reading.value}, ${reading.place}`);
    onSelect(selection, 'place');
  }

  /** Draws the LEDs, and gives the time that they show and how long the picture holds. */
  function drawLeds(shown: ShownMap, wanted: number): { time: number; holds: number } {
    const { region, look, forecast } = shown;
    const marks = panel?.scene.weather ?? {
      state: forecast ? stateOf(forecast, Date.now()) : 'waiting',
      problem: null,
    };
    const weather = { ...marks, forecast };
    if (panel && isMirroring()) {
      const mirrored = { ...panel.scene, weather };
      // The panel writes its numbers in its own units. A panel that is off stays dark.
      const isRedrawn = shown !== loaded && panel.frame.rgb.some(Boolean);
      showFrame(
        isRedrawn ? rendererFor([shown, false], () => createRenderer(region, look)).render(mirrored) : panel.frame,
      );
      const hour = forecast && momentOf(forecast, mirrored).loop?.hour;
      return { time: hour ?? wanted, holds: MINUTE };
    }
    // Particles drift with the scene's time, which play runs thousands of times too fast.
    const isCalm = timeline.isPlaying() || prefersStillness();
    const renderer = rendererFor([shown, isCalm], () =>
      createRenderer(region, isCalm ? { ...look, particles: false } : look),
    );
    const scene: Scene = { weather, layer: selection.layer, view: 'now', time: wanted };
    showFrame(renderer.render(scene));
    return { time: wanted, holds: selection.time === null ? renderer.nextChange(scene) : MINUTE };
  }

  function draw(): { value: string; place: string } | undefined {
    if (!map) return void (panel && showFrame(panel.frame));
    const shown = map;
    const now = Date.now();
    const { forecast, words } = map;
    if (!shown.layers.includes(selection.layer)) selection.layer = panel?.scene.layer ?? shown.layers[0]!;
    const { layer } = selection;
    const stops = stopsOf(forecast, now, layer);
    if (selection.time !== null && !(selection.time >= stops[0]! && selection.time <= stops.at(-1)!))
      selection.time = null;
    const { time, holds } = drawLeds(shown, selection.time ?? restingStop(stops, now));
    clearTimeout(redraw);
    if (!document.hidden) redraw = setTimeout(draw, Math.min(holds, MINUTE - (now % MINUTE)));

    layerParts([shown, layer], () => {
      showLayerChoice(layer);
      showScale(shown, layer);
    });
    const fineRain = forecast && covers(forecast, now) ? fineRainAt(forecast, LAYERS[layer].field, now) : undefined;
    timeline.show({ stops, time, now, words, fineRain });
    byId('leds').ariaLabel = `${LAYERS[layer].title} in ${shown.region.title}`;
    byId<HTMLButtonElement>('to-now').disabled = panel ? isMirroring() : selection.time === null;
    document.body.classList.toggle('expired', Boolean(forecast && !covers(forecast, now) && !isMirroring()));
    onDraw();
    const minute = Math.floor(now / MINUTE);
    const place = placeIn(shown);
    outlookFor([shown, place, minute, chartWidth], () => showOutlook(shown, place, now))(time);
    embedParts([shown, layer, place], () => showEmbed(shown, selection));
    if (!forecast) return undefined;

    const n = pointer.hovered() ?? place.n;
    const reading = readoutFor([shown, layer, n, minute], () => drawReadout(shown, forecast, layer, n, stops))(time);
    const kind = pointer.hovered() === undefined ? place.kind : 'picked';
    // Home has its own mark among the LEDs, and the middle gets a ring with no label to cover the map.
    if (kind === 'home') pointer.forget();
    else pointer.showCursor(shown, n, kind === 'picked' ? reading.value : '');
    return reading;
  }

  onChoice('layer', (layer) => select({ layer: layer as LayerName }, 'layer'));
  byId('to-now').addEventListener('click', () => {
    timeline.stop();
    byId('hour').focus();
    select({ time: null, layer: panel?.scene.layer ?? selection.layer }, 'time');
  });
  byId('place-reset').addEventListener('click', () => {
    pick(undefined);
    byId('board').focus({ preventScroll: true });
  });
  new ResizeObserver(() => {
    chartWidth = byId('day').clientWidth;
    draw();
  }).observe(byId('day'));
  document.addEventListener('visibilitychange', draw);

  return {
    isMirroring,
    /** Shows what an address asks for. Where it names no place, the remembered one is taken, and reported. */
    setSelection(change: Partial<Selection>) {
      Object.assign(selection, change, { place: change.place ?? parsePlace(readPreferences().place) });
      draw();
      if (selection.place && !change.place) onSelect(selection, 'place');
    },
    setMap(next: ShownMap) {
      if (next.region.gridId !== map?.region.gridId || !next.forecast) {
        pointer.forget();
        timeline.stop();
      }
      loaded = next;
      map = inVisitorUnits(next);
      showMapLabels(next);
      draw();
      showTowns(next);
    },
    /** The page follows the panel from layer to layer, except while the viewer is looking at something else. */
    setPanel(frame: Frame, scene: FrameEvent['scene']) {
      if (!panel || isMirroring()) selection.layer = scene.layer;
      panel = { frame, scene };
      draw();
    },
  };
}
