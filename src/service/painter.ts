import { SECOND } from '../base/clock.ts';
import { createAutoLayer } from '../controls/display/auto-layer.ts';
import { wordsIn } from '../outlook/words/list.ts';
import type { OutputSet } from '../outputs/output-set.ts';
import { isExample } from '../region/region-file.ts';
import { drawBanner } from '../render/banner.ts';
import { drawFaultNotice, drawNoMap, type FaultSubject } from '../render/fault-notice.ts';
import type { Frame } from '../render/frame.ts';
import type { LayerName } from '../render/layers.ts';
import { createRenderer, type Renderer } from '../render/renderer.ts';
import type { Scene } from '../render/scene.ts';
import { hostForPhone } from '../web/server/address.ts';
import type { LiveMap, LiveSetup } from './live-map.ts';

export interface Painted {
  frame: Frame;
  /** For single-colour LEDs, if there are any. */
  monochromeFrame?: Frame;
  /** Milliseconds until the picture can differ. */
  holds: number;
}

/** The pictures of one map. */
interface Painter {
  /** `fault` is what needs mending, with the milliseconds since it began. */
  paint(scene: Scene, fault?: { subject: FaultSubject; age: number }): Painted;
  /** Lets go of the weather that was last painted, which can be tens of megabytes. */
  forget(): void;
  /** The layer that `auto` stands for. */
  autoLayer(now: number): LayerName;
}

/** At boot, the network comes up some time after the map. */
const LOOK_FOR_NETWORK = 5 * SECOND;

/** Gives the page's address in parts, for LEDs that have no place yet. */
function addressToShow({ settings: { region, web }, look }: LiveMap): ((now: number) => string[]) | undefined {
  if (!web || !isExample(region)) return undefined;
  let known = { at: Number.NEGATIVE_INFINITY, parts: [''] };
  return (now) => {
    if (Math.abs(now - known.at) < LOOK_FOR_NETWORK) return known.parts;
    const host = hostForPhone(web);
    known = { at: now, parts: host ? [host, `:${web.port}`] : wordsIn(look.language).panel.banners.noNetwork };
    return known.parts;
  };
}

function createPainter(map: LiveMap, wantsMonochrome: boolean): Painter {
  const { region, look } = map;
  let renderer: Renderer | undefined;
  let monochromeRenderer: Renderer | undefined;
  const autoLayer = createAutoLayer(region, look);
  const say = wordsIn(look.language).panel;
  const address = addressToShow(map);
  return {
    autoLayer: (now) => autoLayer(map.weather().forecast, now),
    forget() {
      renderer = undefined;
      monochromeRenderer = undefined;
    },
    paint(scene, fault) {
      renderer ??= createRenderer(region, look);
      if (wantsMonochrome) monochromeRenderer ??= createRenderer(region, look, { monochrome: true });
      const { nextChange } = renderer;
      const frame = renderer.render(scene);
      const monochromeFrame = monochromeRenderer?.render(scene);
      /** Gives how long the picture holds. */
      function drawWords(onto: Frame): number {
        if (map.isBlank) return drawNoMap(onto, scene.time, say);
        return Math.min(
          nextChange(scene),
          address ? Math.min(drawBanner(onto, address(scene.time), scene.time), LOOK_FOR_NETWORK) : Infinity,
          fault ? drawFaultNotice(onto, fault.subject, fault.age, say) : Infinity,
        );
      }
      if (monochromeFrame) drawWords(monochromeFrame);
      return { frame, monochromeFrame, holds: drawWords(frame) };
    },
  };
}

export const paintersOf = ({ maps }: LiveSetup, { wantsMonochrome }: OutputSet) =>
  new Map(maps.map((map) => [map, createPainter(map, wantsMonochrome)]));
