import { setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { hostname } from 'node:os';
import { MINUTE, SECOND } from '../../base/clock.ts';
import { messageOf, UserError } from '../../base/errors.ts';
import type { Log } from '../../base/log.ts';
import { UnfinishedJob } from '../../system/child-job.ts';
import { hostForPhone, pageUrl } from './address.ts';
import type { ServerContext, WebServerOptions } from './context.ts';
import { json, Refusal, type Reply } from './exchange.ts';
import { isExpectedHost, isExposed, isOwnOrigin } from './hosts.ts';
import { keepListening } from './listen.ts';
import { Outbox } from './outbox.ts';
import { BoundedRequest, oneAtATime } from './pipelining.ts';
import { createRoutes, type Route } from './routes.ts';

const MOST_CONNECTIONS = 128;
const TIME_TO_ASK = 15 * SECOND;
const TIME_TO_UPLOAD = 5 * MINUTE;
/** A connection on which nothing moves for this long is closed, which drops clients that stop reading. */
const TIME_TO_STALL = 60 * SECOND;

/** The check that changes must pass, if any, and the line that tells the owner how to get in. */
async function arrangeAccess({ settings, home, clock, log, signal, isOwnerWatching }: ServerContext) {
  const greeting = `The live page is at ${pageUrl(hostForPhone(settings) ?? `${hostname().split('.')[0]}.local`, settings.port)}`;
  if (!settings.token && !isExposed(settings)) return { greeting, checkToken: undefined };
  const { createTokenCheck, keepToken } = await import('./token.ts');
  const { token, path } = settings.token ? { token: settings.token, path: null } : await keepToken(home.cacheDir, log);
  const checkToken = createTokenCheck(token, settings, clock, signal);
  if (isOwnerWatching && !settings.token) return { checkToken, greeting: `${greeting}#token=${token}` };
  return { checkToken, greeting: path ? `${greeting} and the token for changes is in ${path}` : greeting };
}

function findRoute(routes: Map<string, Route>, { url = '', method }: IncomingMessage): Route {
  const route = routes.get(url.split('?')[0]!);
  if (!route) throw new Refusal(404, 'There is nothing at this address.', 'The routes are listed in docs/api.md.');
  if (route.method === (method === 'HEAD' ? 'GET' : method)) return route;
  throw new Refusal(405, `This address does not take ${method}.`, `Use ${route.method}.`, { allow: route.method });
}

function replyToFailure(error: unknown, log: Log): Reply {
  if (!(error instanceof UserError)) {
    log.problem('web request', `A web request failed: ${messageOf(error)}`);
    return json({ error: 'The request failed unexpectedly.', remedy: 'See the log of the service.' }, 500);
  }
  const reply = json({ error: error.message, remedy: error.remedy }, error instanceof UnfinishedJob ? 503 : 400);
  return error instanceof Refusal ? { ...reply, status: error.status, headers: error.headers } : reply;
}

/** Serves the live page and its API. When it cannot listen, it says why and keeps trying. */
export async function startWebServer(options: WebServerOptions): Promise<{ stop(): Promise<void> }> {
  const { settings, clock, log } = options;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const outbox = new Outbox(clock);
  const context = { isOwnerWatching: Boolean(process.stderr.isTTY), ...options, signal: stopping.signal, outbox };
  const { greeting, checkToken } = await arrangeAccess(context);
  const routes = createRoutes(context, { needsToken: Boolean(checkToken) });

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<Reply | undefined> {
    const hurry = setTimeout(() => request.complete || request.destroy(), TIME_TO_ASK).unref();
    request.once('close', () => clearTimeout(hurry));
    if (!isExpectedHost(request.headers.host ?? '', settings, hostname())) {
      throw new Refusal(403, 'The map does not answer to this host name.', 'Add the name to web.hostNames.');
    }
    const route = findRoute(routes, request);
    if (route.method === 'POST') {
      if (!isOwnOrigin(request.headers, settings)) {
        const remedy = "Use the map's own page. Behind a proxy, add the proxy's name to web.hostNames.";
        throw new Refusal(403, 'Changes from other sites are refused.', remedy);
      }
      await checkToken?.(request);
    }
    if (route.isUpload) clearTimeout(hurry);
    return route.answer(request, response);
  }

  function respond(request: IncomingMessage, response: ServerResponse): void {
    answer(request, response)
      .catch((error) => (stopping.signal.aborted ? undefined : replyToFailure(error, log)))
      .then((reply) => reply && outbox.send(response, reply))
      .catch(() => response.destroy());
  }

  const limits = { IncomingMessage: BoundedRequest, headersTimeout: TIME_TO_ASK, requestTimeout: TIME_TO_UPLOAD };
  const server = createServer(limits, oneAtATime(respond));
  server.maxConnections = MOST_CONNECTIONS;
  server.timeout = TIME_TO_STALL;
  server.once('listening', () => log.info(greeting));
  const stopTrying = await keepListening(server, settings, clock, log);

  return {
    async stop() {
      stopping.abort();
      stopTrying();
      // Before Node 20.12, close() does not return the server.
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
