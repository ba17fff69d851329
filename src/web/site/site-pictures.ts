import { type Caption, canWrite, typesetCaption, withCaption } from '../../images/caption.ts';
import { enlarge } from '../../images/enlarge.ts';
import { encodeForecastGif } from '../../images/gif.ts';
import { encodePng } from '../../images/png.ts';
import type { Region } from '../../region/region.ts';
import { LAYERS, symbolOf } from '../../render/layers.ts';
import type { Look } from '../../render/look.ts';
import { canLoop } from '../../render/motion/moment.ts';
import { createRenderer } from '../../render/renderer.ts';
import type { Scene } from '../../render/scene.ts';
import { creditsOf } from '../../weather/model/forecast.ts';

/** The longer side of the map in a picture, roughly. A GIF has many frames, and is written again at every refresh. */
const PNG_SIDE = 640;
const GIF_SIDE = 256;
const LARGEST_GIF_SCALE = 8;
/** In milliseconds: about a frame for each hour, which is too few for particles. */
const GIF_FRAME_TIME = 600;
/** Below this scale there is no room to draw an LED round. */
const ROUND_FROM = 5;

const REMARKS: Partial<Record<Scene['weather']['state'], string>> = {
  demo: 'DEMO, not real weather',
  stale: 'From an old forecast',
};

function scaleFor({ width, height }: Region, side: number): number {
  return Math.max(1, Math.floor(side / Math.max(width, height)));
}

/** A picture travels without its page, so it says by itself what it shows, when, and whose weather it is. */
export function captionText(region: Region, look: Look, { weather, layer, view, time }: Scene): string[] {
  const { title } = LAYERS[layer];
  const symbol = symbolOf(layer, look.units, weather.forecast);
  const format = new Intl.DateTimeFormat('en-GB', {
    timeZone: look.timeZone ?? 'UTC',
    weekday: 'short',
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    hour: 'numeric',
    minute: '2-digit',
    hourCycle: look.timeFormat === '12h' ? 'h12' : 'h23',
    timeZoneName: 'short',
  });
  const credits = weather.forecast ? creditsOf(weather.forecast.source) : [];
  return [
    canWrite(region.title) ? region.title : region.name,
    `${title}${symbol && ` (${symbol})`}, ${view === 'forecast' ? 'forecast of ' : ''}${format.format(time)}`,
    REMARKS[weather.state] ?? '',
    credits.map(({ credit }) => credit).join('; '),
  ].filter(Boolean);
}

/** The pictures to embed of one layer, by file name. */
export async function sitePictures(region: Region, look: Look, scene: Scene): Promise<Map<string, Uint8Array>> {
  const { weather, layer, time } = scene;
  function captionAt(scale: number, view: Scene['view']): Caption {
    const [heading = '', ...paragraphs] = captionText(region, look, { ...scene, view });
    return typesetCaption(region.width * scale, heading, paragraphs);
  }
  const scale = scaleFor(region, PNG_SIDE);
  const map = enlarge(createRenderer(region, look).render(scene), { scale, round: scale >= ROUND_FROM });
  const files = new Map([[`${layer}.png`, encodePng(withCaption(map, captionAt(scale, 'now')))]]);
  if (!weather.forecast || !canLoop(weather.forecast, time, layer)) return files;
  const gifScale = Math.min(scaleFor(region, GIF_SIDE), LARGEST_GIF_SCALE);
  const gif = { scale: gifScale, frameTime: GIF_FRAME_TIME, caption: captionAt(gifScale, 'forecast') };
  return files.set(`${layer}.gif`, await encodeForecastGif(region, { ...look, particles: false }, scene, gif));
}
