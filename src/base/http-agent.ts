// How undici is set up. Its parts are imported one by one, because its index also loads fetch, WebSocket and mocks.
import { Socket } from 'node:net';
import { unescape as percentDecode } from 'node:querystring';
import connect from 'undici/lib/api/api-connect.js';
import request from 'undici/lib/api/api-request.js';
import buildConnector from 'undici/lib/core/connect.js';
import Agent from 'undici/lib/dispatcher/agent.js';
import Dispatcher from 'undici/lib/dispatcher/dispatcher.js';
import Pool from 'undici/lib/dispatcher/pool.js';
import ProxyAgent from 'undici/lib/dispatcher/proxy-agent.js';
import redirect from 'undici/lib/interceptor/redirect.js';
import { SECOND } from './clock.ts';
import { codeOf } from './errors.ts';
import { LARGEST_REPLY, unsafeRedirect } from './http-errors.ts';
import type { ChooseProxy } from './proxy.ts';

// The index does the same, with every method.
Object.assign(Dispatcher.prototype, { connect, request });

const CONNECT_TIMEOUT = 8 * SECOND;
/** An idle socket is closed before most servers would close it, so that no request is lost in between. */
const IDLE_TIMEOUT = 4 * SECOND;

const SOCKET_OPTIONS = {
  timeout: CONNECT_TIMEOUT,
  // Node's quarter of a second for each address is too short for mobile and satellite links.
  autoSelectFamilyAttemptTimeout: 2 * SECOND,
};

const POOL_OPTIONS = {
  keepAliveTimeout: IDLE_TIMEOUT,
  keepAliveMaxTimeout: IDLE_TIMEOUT,
  // This is for a proxy's answer to CONNECT. Other requests bring their own time limit.
  headersTimeout: CONNECT_TIMEOUT,
  // The body of a redirect is read by undici alone.
  maxResponseSize: LARGEST_REPLY,
};

type Connector = buildConnector.connector;

export interface HttpAgent {
  /** Resolves when the headers of the last reply have come. A password in `url` goes only to that origin. */
  get(url: URL, options: AgentRequest): Promise<Dispatcher.ResponseData>;
  /** Ends every request and every socket. */
  close(): Promise<void>;
}

export interface AgentRequest {
  headers: Record<string, string>;
  patience: number;
  mostRedirects: number;
  signal: AbortSignal;
}

function basicCredentials({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}`;
}

/** Watches the steps of one request. A step from HTTPS down to HTTP would send any key in the clear. */
function refuseDowngrade(first: URL): Dispatcher.DispatcherComposeInterceptor {
  let from = first;
  return (dispatch) => (options, handler) => {
    const to = new URL(options.origin!);
    if (from.protocol === 'https:' && to.protocol !== 'https:') {
      handler.onError?.(unsafeRedirect(from.host));
      return true;
    }
    from = to;
    return dispatch(options, handler);
  };
}

/** undici would ask a proxy that hangs up for the tunnel again and again, without a pause and without an end. */
function failingOnHangUp(done: buildConnector.Callback): buildConnector.Callback {
  return (...result) => {
    if (codeOf(result[0]) !== 'UND_ERR_SOCKET') done(...result);
    else done(Object.assign(new Error('The proxy hung up.'), { code: 'ECONNRESET' }), null);
  };
}

/** Keeps the open sockets of `connector` in `sockets`, because undici does not close one that is still connecting. */
function supervised(connector: Connector, sockets: Set<Socket>): Connector {
  return (options, done) => {
    // undici would give a proxy's IP address as the TLS server name, and Node warns of that.
    const socket: unknown = connector({ ...options, servername: undefined }, failingOnHangUp(done));
    if (socket instanceof Socket) sockets.add(socket.once('close', () => sockets.delete(socket)));
  };
}

export function openAgent(proxyFor: ChooseProxy): HttpAgent {
  const sockets = new Set<Socket>();

  function createPool(origin: string | URL, options: object): Pool {
    const { connect: connector } = options as { connect: Connector };
    return new Pool(origin, { ...POOL_OPTIONS, connect: supervised(connector, sockets) });
  }

  function dispatcherFor(origin: string | URL): Dispatcher {
    const proxy = proxyFor(new URL(origin));
    if (!proxy) return createPool(origin, { connect: buildConnector(SOCKET_OPTIONS) });
    return new ProxyAgent({
      uri: proxy.origin,
      token: basicCredentials(proxy),
      // Many proxies open tunnels to port 443 only, so plain HTTP is handed to them as it is.
      proxyTunnel: false,
      proxyTls: SOCKET_OPTIONS,
      requestTls: SOCKET_OPTIONS,
      factory: createPool,
      clientFactory: createPool,
    });
  }

  const agent = new Agent({ factory: dispatcherFor });
  return {
    get(url, { headers, patience, mostRedirects, signal }) {
      const authorization = basicCredentials(url);
      return agent.compose(refuseDowngrade(url), redirect({ maxRedirections: mostRedirects })).request({
        method: 'GET',
        origin: url.origin,
        path: url.pathname + url.search,
        headers: { ...(authorization && { authorization }), ...headers },
        headersTimeout: patience,
        bodyTimeout: patience,
        signal,
      });
    },
    async close() {
      const closed = agent.destroy();
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
