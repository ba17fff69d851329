import { type Clock, MINUTE } from '../../base/clock.ts';
import type { MapController } from '../../controls/controller.ts';
import { buildDocument } from '../document/document.ts';
import { html } from '../document/html.ts';
import { liveCards, setupButton } from '../document/live-markup.ts';
import { stillOutlook } from '../document/outlook-markup.ts';
import type { Reply } from './exchange.ts';
import type { ReplyRecipe } from './shared-reply.ts';

export interface PageKind {
  needsToken: boolean;
  isCompact: boolean;
}

async function pageReply(controller: MapController, { needsToken, isCompact }: PageKind, now: number): Promise<Reply> {
  const { region, look, scene } = controller.map();
  const timeZone = look.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  const { text, policy } = await buildDocument({
    role: 'live',
    isCompact,
    title: region.title,
    still: html`<img class="still" src="api/frame.png" alt="The picture on the panel">`,
    stillOutlook: stillOutlook(region, { ...look, timeZone }, scene.weather.forecast, now),
    ...(!isCompact && { tools: setupButton, cards: liveCards(needsToken) }),
  });
  // Another site must not frame the controls, where it could trick a click out of a visitor. The compact page has none.
  const headers = { 'content-security-policy': isCompact ? policy : `${policy}; frame-ancestors 'self'` };
  return { type: 'text/html; charset=utf-8', body: text, headers };
}

export function pageRecipe(controller: MapController, clock: Clock, kind: PageKind): ReplyRecipe {
  return {
    inputs() {
      const { region, look, scene } = controller.map();
      return [region, look, scene.weather.forecast, Math.floor(clock.now() / MINUTE)];
    },
    make: () => pageReply(controller, kind, clock.now()),
  };
}
