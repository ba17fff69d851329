import { writtenTime } from '../../base/local-time.ts';
import { encodePng } from '../../images/png.ts';
import type { Region } from '../../region/region.ts';
import type { LayerName } from '../../render/layers.ts';
import { LAYERS } from '../../render/layers.ts';
import type { Look } from '../../render/look.ts';
import { canLoop } from '../../render/motion/moment.ts';
import { createRenderer } from '../../render/renderer.ts';
import type { Scene } from '../../render/scene.ts';
import type { Forecast } from '../../weather/model/forecast.ts';
import { stateOf } from '../../weather/model/weather.ts';
import { encodeSiteData } from '../../weather/site-data/encode.ts';
import { DATA_END, DATA_FILE, DATA_START } from '../../weather/site-data/site-data.ts';
import { buildDocument } from '../document/document.ts';
import { html } from '../document/html.ts';
import { stillOutlook } from '../document/outlook-markup.ts';
import { type PageData, portableLook } from '../page-data.ts';
import { sitePictures } from './site-pictures.ts';

export const PAGE_FILE = 'index.html';

export interface SiteContent {
  region: Region;
  look: Look;
  layers: LayerName[];
  forecast: Forecast;
  now: number;
  /** The address that the site is published at. */
  url?: string;
}

/** Escaped so that it is plain ASCII, whatever character set the host claims for it. */
function dataScript(data: PageData): string {
  const escaped = (sign: string) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${DATA_START}${JSON.stringify(data).replace(/[^ -~]|</g, escaped)}${DATA_END}\n`;
}

async function page({ region, look, layers, forecast, now, url }: SiteContent, still: Uint8Array): Promise<string> {
  const remarks = {
    fresh: '',
    demo: ' (simulated)',
    stale: ` (from an old forecast, of ${writtenTime(forecast.fetchedAt)} UTC)`,
  };
  const caption = `${LAYERS[layers[0]!].title} at ${writtenTime(now)} UTC${remarks[stateOf(forecast, now)]}`;
  const links = layers.map(
    (layer) =>
      html`<li>${LAYERS[layer].title}<span><a href="${layer}.png">PNG</a>${canLoop(forecast, now, layer) && html`<a href="${layer}.gif">GIF</a>`}</span></li>`,
  );
  const { text } = await buildDocument({
    role: 'site',
    title: region.title,
    source: forecast.source,
    still: html`<img class="still" src="data:image/png;base64,${Buffer.from(still).toString('base64')}" alt="Weather map"><p class="caption">${caption}</p>`,
    stillOutlook: stillOutlook(region, look, forecast, now),
    pictures: html`<ul class="rows pictures">${links}</ul>`,
    previewPicture: `${layers[0]}.png`,
    url,
  });
  return text;
}

/** Every file of the site by name, in the order to write them: the page comes after all that it refers to. */
export async function buildSiteFiles(
  content: SiteContent,
  onLayer?: (done: number) => void,
): Promise<Map<string, Uint8Array>> {
  const { region, layers, forecast, now } = content;
  const { home: _private, ...look } = portableLook(content.look);
  const weather = { state: stateOf(forecast, now), forecast, problem: null };
  const sceneOf = (layer: LayerName): Scene => ({ weather, layer, view: 'now', time: now });
  const files = new Map<string, Uint8Array>();
  for (const [done, layer] of layers.entries()) {
    onLayer?.(done);
    for (const [name, bytes] of await sitePictures(region, look, sceneOf(layer))) files.set(name, bytes);
  }
  files.set(DATA_FILE, Buffer.from(dataScript({ ...(await encodeSiteData(content)), look, layers })));
  const still = encodePng(createRenderer(region, look).render(sceneOf(layers[0]!)), { scale: 1 });
  return files.set(PAGE_FILE, Buffer.from(await page({ ...content, look }, still)));
}
