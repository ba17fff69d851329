import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Cancel, MINUTE } from '../../base/clock.ts';
import { onFirstUse } from '../../base/on-first-use.ts';
import type { ServerContext } from './context.ts';
import { json, type Reply, readJson } from './exchange.ts';
import { parseDisplayChange } from './request-body.ts';
import { type ReplyRecipe, shareReply } from './shared-reply.ts';

export interface Route {
  /** Every POST is guarded as a change. */
  method: 'GET' | 'POST';
  /** A client that has signed in may take minutes over the body. */
  isUpload?: boolean;
  /** Gives nothing when it writes the response itself. */
  answer(request: IncomingMessage, response: ServerResponse): Reply | Promise<Reply | undefined>;
}

/** A program that asks for the weather counts as watching for this long, since it will likely ask again. */
const POLLER_WATCHES = 15 * MINUTE;

/** Each is a route under /api/setup/, and the function of that name in setup/setup.ts. */
const SETUP_ROUTES = [
  'places',
  'locate',
  'preview',
  'apply',
  'regions',
  'delete',
  'change',
  'undo',
  'discover',
  'wled',
  'pattern',
  'doctor',
] as const;

const get = (answer: Route['answer']): Route => ({ method: 'GET', answer });

const post = (answer: (body: unknown) => unknown): Route => ({
  method: 'POST',
  answer: async (request) => json(await answer(await readJson(request))),
});

/** All but the status and the controls is loaded by its first request, so a service that nobody visits stays small. */
export function createRoutes(context: ServerContext, access: { needsToken: boolean }): Map<string, Route> {
  const { controller, clock } = context;
  const events = onFirstUse(async () => (await import('./events.ts')).createEventStream(context));
  const page = (isCompact: boolean) =>
    shared(async () => (await import('./page-reply.ts')).pageRecipe(controller, clock, { ...access, isCompact }));
  const fullPage = page(false);
  const compactPage = page(true);
  const map = shared(async () => (await import('./map-reply.ts')).mapRecipe(controller));
  const values = shared(async () => (await import('./values-reply.ts')).valuesRecipe(controller, clock));
  const frame = shared(async () => {
    const { encodePng } = await import('../../images/png.ts');
    return { make: () => ({ type: 'image/png', body: [encodePng(controller.frame(), { scale: 1 })], isPacked: true }) };
  });
  const outlook = onFirstUse(async () => (await import('./outlook-reply.ts')).createOutlookReply(context));
  const setup = onFirstUse(async () => (await import('./setup/setup.ts')).createSetup(context));
  const settings = shared(async () => {
    const { settings: describe } = await setup();
    return { make: () => json(describe()) };
  });
  let stopWatching: Cancel | undefined;

  function shared(load: () => Promise<ReplyRecipe>): () => Promise<Reply> {
    const reply = onFirstUse(async () => shareReply(context, await load()));
    return async () => (await reply())();
  }

  function notePoller(): void {
    const until = clock.elapsed() + POLLER_WATCHES;
    const stopEarlier = stopWatching;
    stopWatching = controller.watch(() => clock.elapsed() < until);
    stopEarlier?.();
  }

  return new Map(
    Object.entries({
      '/': get(({ url = '' }) => (new URLSearchParams(url.split('?')[1]).has('compact') ? compactPage() : fullPage())),
      '/healthz': get(() => {
        const { state } = controller.status().weather;
        return { status: state === 'waiting' ? 503 : 200, type: 'text/plain', body: `${state}\n` };
      }),
      '/api/status': get(() => json(controller.status())),
      '/api/frame.png': get(frame),
      '/api/values': get(() => {
        notePoller();
        return values();
      }),
      '/api/outlook': get(async () => {
        notePoller();
        return (await outlook())();
      }),
      '/api/map': get(map),
      '/api/events': get(async (_, response) => void (await events())(response)),
      '/api/display': post((body) => {
        controller.send(parseDisplayChange(body, controller.status()));
        return controller.status();
      }),
      '/api/refresh': post(() => {
        controller.send({ kind: 'refresh' });
        return controller.status();
      }),
      ...Object.fromEntries(
        SETUP_ROUTES.map((name) => [`/api/setup/${name}`, post(async (body) => (await setup())[name](body))]),
      ),
      '/api/setup/settings': { method: 'POST', answer: (request) => readJson(request).then(settings) } satisfies Route,
      '/api/setup/upload': {
        method: 'POST',
        isUpload: true,
        answer: async (request) => json(await (await setup()).upload(request)),
      } satisfies Route,
    }),
  );
}
