import type { Cancel } from '../base/clock.ts';
import type { OutputStatus } from '../outputs/output.ts';
import type { Size } from '../region/panel-size.ts';
import type { Region } from '../region/region.ts';
import type { Frame } from '../render/frame.ts';
import type { LayerName } from '../render/layers.ts';
import type { Look } from '../render/look.ts';
import type { Scene, View } from '../render/scene.ts';
import type { WeatherState } from '../weather/model/weather.ts';
import type { QuotaStatus, WeatherStatus } from '../weather/status.ts';
import type { LayerChoice } from './display/auto-layer.ts';

/** Why a panel is dark, each with the words for its owner. */
export const OFF_REASONS = {
  switch: 'It was switched off.',
  schedule: 'The off hours, or a brightness of 0 in the settings, keep it dark.',
  idle: 'Nothing was pressed for the time of display.turnOffDelay.',
};

export interface DisplayState {
  layer: LayerName;
  view: View;
  power: boolean;
  /** Null while the power is on. */
  offReason: keyof typeof OFF_REASONS | null;
  /** 0 to 100. */
  brightness: number;
}

export type DisplayChange = Partial<Pick<DisplayState, 'view' | 'power' | 'brightness'>> & { layer?: LayerChoice };

/** What every control sends. A control checks its own input first, against `layerChoices` and `Status.views`. */
export type Command =
  { kind: 'press' } | { kind: 'long-press' } | { kind: 'refresh' } | ({ kind: 'set' } & DisplayChange);

/** The body of `GET /api/status`. It holds no secret. Times are ISO 8601. */
export interface Status extends DisplayState {
  /** The layers that the settings name, in the order of the button. */
  layers: LayerName[];
  /** Whether `layer` is chosen by the weather. Null when the settings do not name `auto`. */
  auto: boolean | null;
  /** The views that the weather allows: a provider without series has no `forecast`. */
  views: View[];
  region: { name: string; title: string; width: number; height: number };
  /** False until a place has been chosen. The map is then only an example. */
  hasPlace: boolean;
  weather: {
    state: WeatherState;
    updatedAt: string | null;
    error: string | null;
    /** Whether the map is made from point queries or from a model's grid. */
    method: 'points' | 'grid';
    /** Why the latest try for a grid failed. */
    gridError: string | null;
    /** Null for a map that uses no grids. `model` and `run` are those of the grid on show. */
    grids: { model: string | null; run: string | null; megabytesToday: number; megabytesPerDay: number } | null;
  };
  quota: Omit<QuotaStatus, 'nextRefreshAt' | 'wait'> & {
    nextRefreshAt: string | null;
    wait: { reason: NonNullable<QuotaStatus['wait']>['reason']; until: string } | null;
  };
  /** `seenUntil` is the time of the latest frame on show. `error` says why there is none, or what else is wrong. */
  radar: { enabled: boolean; seenUntil: string | null; error: string | null; personalUseOnly?: boolean };
  /** `error` says why each is not known, or what else is wrong with it. */
  alerts: { enabled: boolean; error: string | null };
  air: { error: string | null };
  /** Every source of weather that is in use, with what is wrong with it. */
  sources: WeatherStatus['sources'];
  /** `error` says why the settings file, a map or another part that it names cannot be used: a line for each. */
  settings: { error: string | null };
  outputs: OutputStatus[];
}

export const layerChoices = ({ auto, layers }: Status): LayerChoice[] => (auto === null ? layers : ['auto', ...layers]);

/** `frame`: the picture changed. `status`: `status()` did. `map`: the region, the look or the forecast did. */
export type MapEvent = 'frame' | 'status' | 'map';

/** The running map, as the button, the web server and MQTT see it. */
export interface MapController {
  status(): Status;
  /** Takes effect before it returns. */
  send(command: Command): void;
  /** What is on show; black with the power off. Its bytes are reused, so copy them to keep them. */
  frame(): Frame;
  /** What the frame was rendered from. While regions take turns, `main` gives the first, whichever is on show. */
  map(which?: 'shown' | 'main'): { region: Region; look: Look; scene: Scene };
  /** Shows the test pattern on the nth output for some minutes, and gives its size there. Null returns to the map. */
  showPattern(output: number | null): Size | undefined;
  /** Says that somebody may see the map though the panel is dark: until it is cancelled, while `isWatching` holds. */
  watch(isWatching?: () => boolean): Cancel;
  subscribe(listener: (event: MapEvent) => void): Cancel;
}
