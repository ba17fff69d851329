import { outlookReport } from '../../controls/outlook-report.ts';
import type { ServerContext } from './context.ts';
import { json, type Reply } from './exchange.ts';
import { shareReply } from './shared-reply.ts';

export function createOutlookReply(context: ServerContext): () => Promise<Reply> {
  const { controller, clock } = context;
  return shareReply(context, {
    make() {
      const { region, look, scene } = controller.map('main');
      return json(outlookReport(region, look, scene.weather, clock.now()));
    },
  });
}
