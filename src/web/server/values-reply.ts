import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, SECOND } from '../../base/clock.ts';
import type { MapController } from '../../controls/controller.ts';
import { readValues } from '../../render/values.ts';
import { JSON_TYPE } from './exchange.ts';
import type { ReplyRecipe } from './shared-reply.ts';

/** These take a millisecond or two. */
const PIXELS_A_PIECE = 256;
/** Requests within one such span share a reply, since the weather hardly moves in it. */
const SAME_MOMENT = 5 * SECOND;

export function valuesRecipe(controller: MapController, clock: Clock): ReplyRecipe {
  function shown() {
    const { region, scene } = controller.map();
    // A dark panel is not painted, so its scene falls behind.
    const time = controller.status().power ? scene.time : clock.now();
    return { region, forecast: scene.weather.forecast, time };
  }

  return {
    inputs() {
      const { region, forecast, time } = shown();
      return [region, forecast, Math.floor(time / SAME_MOMENT)];
    },

    /** A large panel's values run to megabytes, so they are written in pieces, and the painting goes on between. */
    async make() {
      const { region, forecast, time } = shown();
      const { head, pixelCount, pixelAt } = readValues(region, forecast, time);
      const body = [Buffer.from(`${JSON.stringify(head).slice(0, -1)},"pixels":[`)];
      for (let first = 0; first < pixelCount; first += PIXELS_A_PIECE) {
        await nextTurn();
        const length = Math.min(PIXELS_A_PIECE, pixelCount - first);
        const pixels = Array.from({ length }, (_, offset) => pixelAt(first + offset));
        body.push(Buffer.from((first > 0 ? ',' : '') + JSON.stringify(pixels).slice(1, -1)));
      }
      return { type: JSON_TYPE, body: [...body, Buffer.from(']}')] };
    },
  };
}
