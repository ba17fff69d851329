import type { MapController } from '../../controls/controller.ts';
import { homePixel } from '../../region/home-pixel.ts';
import type { Region } from '../../region/region.ts';
import type { Look } from '../../render/look.ts';
import { encodeSiteData } from '../../weather/site-data/encode.ts';
import { type PageData, portableLook } from '../page-data.ts';
import { JSON_TYPE, type Reply } from './exchange.ts';
import type { ReplyRecipe } from './shared-reply.ts';

/** Anybody who can reach the page can read this, so it tells no more of where home is than the marker does. */
function withRoughHome({ home, ...look }: Look, region: Region): Look {
  const marked = home && homePixel(region, home);
  if (!marked) return look;
  const pixel = marked.y * region.width + marked.x;
  return { ...look, home: { lat: region.lat[pixel]!, lon: region.lon[pixel]! } };
}

async function encodeMap(controller: MapController): Promise<Reply> {
  const { region, look, scene } = controller.map();
  const { layers } = controller.status();
  const { forecast } = scene.weather;
  const map = await encodeSiteData({ region, forecast });
  const data: PageData = {
    ...map,
    look: portableLook(withRoughHome(look, region)),
    layers,
  };
  return { type: JSON_TYPE, body: JSON.stringify(data), isPacked: true };
}

export function mapRecipe(controller: MapController): ReplyRecipe {
  return {
    inputs() {
      const { region, look, scene } = controller.map();
      return [region, look, scene.weather.forecast, controller.status().layers.join()];
    },
    make: () => encodeMap(controller),
  };
}
