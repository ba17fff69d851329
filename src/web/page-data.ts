import type { SettingsEditor } from '../controls/editor.ts';
import type { Size } from '../region/panel-size.ts';
import type { LayerName } from '../render/layers.ts';
import type { Look } from '../render/look.ts';
import type { Scene } from '../render/scene.ts';
import type { Credit } from '../weather/model/forecast.ts';
import type { SiteData } from '../weather/site-data/site-data.ts';

/** A site's data file, and the body of `GET /api/map`: the map, and how to draw it. */
export interface PageData extends SiteData {
  look: Look;
  layers: LayerName[];
}

/** A look that draws the same in a browser anywhere: the panel's clock keeps this machine's time zone. */
export function portableLook(look: Look): Look {
  return look.clock ? { ...look, timeZone: look.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone } : look;
}

/** The `frame` event: the panel's picture in base64, and its scene apart from the forecast. */
export interface FrameEvent {
  width: number;
  height: number;
  rgb: string;
  scene: Omit<Scene, 'weather'> & { weather: Omit<Scene['weather'], 'forecast'> };
}

/** A match in set-up's search. `name` is what a preview or an apply takes as its place. */
export interface FoundPlace {
  name: string;
  kind: string;
  country: string;
  /** A near miss, or a lesser namesake. It is never chosen for the user. */
  suggested?: true;
}

/** The body of `POST /api/setup/settings`. `size` is the map's. */
export type SettingsReply = ReturnType<SettingsEditor['describe']> & { size: Size };

export const UPLOAD_MEGABYTES = 32;

/** A credit can come from a followed site, so anything but a web address (`javascript:`, say) is not linked. */
export function linkOf({ link }: Credit): string | undefined {
  return /^https?:\/\//i.test(link) ? link : undefined;
}
