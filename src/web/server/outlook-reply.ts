import { type Clock, SECOND } from '../../base/clock.ts';
import type { MapController } from '../../controls/controller.ts';
import { outlookReport } from '../../controls/outlook-report.ts';
import type { ServerContext } from './context.ts';
import { json, type Reply } from './exchange.ts';
import { shareReply } from './shared-reply.ts';

const LONGEST_WAIT = 20 * SECOND;

/** A sketch would answer that no storm is coming, only because it does not reach that far. */
function untilFullForecast(controller: MapController, clock: Clock): Promise<void> {
  return new Promise((resolve) => {
    const cancels = [clock.after(LONGEST_WAIT, finish), controller.subscribe(look)];
    function finish(): void {
      for (const cancel of cancels) cancel();
      resolve();
    }
    function look(): void {
      if (!controller.map('main').scene.weather.forecast?.isSketch) finish();
    }
    look();
  });
}

export function createOutlookReply(context: ServerContext): () => Promise<Reply> {
  const { controller, clock } = context;
  const reply = shareReply(context, {
    make() {
      const { region, look, scene } = controller.map('main');
      return json(outlookReport(region, look, scene.weather, clock.now()));
    },
  });
  return () => untilFullForecast(controller, clock).then(reply);
}
