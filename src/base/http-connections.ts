// The sockets of the HTTP client. Node's own modules do the work, since undici would add 5 MB to the resting service.
import { once } from 'node:events';
import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http';
import https from 'node:https';
import { isIP, type Socket } from 'node:net';
import { unescape as percentDecode } from 'node:querystring';
import { connect as connectTls } from 'node:tls';
import { SECOND } from './clock.ts';
import { proxyRefusal } from './http-errors.ts';
import { portOf } from './proxy.ts';

const CONNECT_TIMEOUT = 10 * SECOND;
const AGENT_OPTIONS = {
  keepAlive: true,
  // An idle socket is closed before most servers would close it, so that no request is lost in between.
  timeout: 4 * SECOND,
  // Node's quarter of a second for each address is too short for mobile and satellite links.
  autoSelectFamilyAttemptTimeout: 2 * SECOND,
};

const hostOf = ({ hostname }: URL) => hostname.replace(/^\[|\]$/g, '');
/** The name to ask a TLS server for. An address is not allowed there. */
const serverNameOf = (url: URL) => (isIP(hostOf(url)) ? '' : hostOf(url));

/** The user and password in a URL as the header `name`, or no header. */
export function credentials(name: string, { username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  return { [name]: `Basic ${Buffer.from(percentDecode(`${username}:${password}`)).toString('base64')}` };
}

/** Sends a request with no body to `server`. It fails with ETIMEDOUT if no connection comes about. */
function send(server: URL, options: RequestOptions): ClientRequest {
  const target = { host: hostOf(server), port: portOf(server), servername: serverNameOf(server) };
  const request = (server.protocol === 'https:' ? https : http).request({ ...target, ...options });
  const timer = setTimeout(() => request.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' })), CONNECT_TIMEOUT);
  for (const event of ['finish', 'close']) request.once(event, () => clearTimeout(timer));
  // A fault after the reply has begun reaches whoever reads the body.
  return request.on('error', () => {}).end();
}

/** Reaches the HTTPS server of `origin` through tunnels that `proxy` opens. */
function tunnellingAgent(origin: URL, proxy: URL, signal: AbortSignal): https.Agent {
  async function openTunnel(): Promise<Socket> {
    const host = `${origin.hostname}:${portOf(origin)}`;
    const headers = { host, ...credentials('proxy-authorization', proxy) };
    const request = send(proxy, { method: 'CONNECT', path: host, headers, agent: false, signal });
    const [{ statusCode }, socket] = await once(request, 'connect');
    if (statusCode === 200) return connectTls({ socket, host: hostOf(origin), servername: serverNameOf(origin) });
    socket.destroy();
    throw proxyRefusal(origin.host, statusCode);
  }
  return Object.assign(new https.Agent(AGENT_OPTIONS), {
    createConnection(_: unknown, done: (error: Error | null, socket?: Socket) => void) {
      openTunnel().then((socket) => done(null, socket), done);
    },
  });
}

/** Connections that are kept alive between requests. They all end when `closed` aborts. */
export function openConnections(closed: AbortSignal) {
  const agents = new Map<string, http.Agent>();
  closed.addEventListener('abort', () => {
    for (const agent of agents.values()) agent.destroy();
  });

  function createAgent(url: URL, proxy: URL | undefined): http.Agent {
    if (proxy && url.protocol === 'https:') return tunnellingAgent(url, proxy, closed);
    return new ((proxy ?? url).protocol === 'https:' ? https : http).Agent(AGENT_OPTIONS);
  }

  /** One GET request. It resolves when the headers of the reply have come. */
  return async (url: URL, proxy: URL | undefined, headers: Record<string, string>, signal: AbortSignal) => {
    signal.throwIfAborted();
    if (!agents.has(url.origin)) agents.set(url.origin, createAgent(url, proxy));
    const options = { agent: agents.get(url.origin), path: url.pathname + url.search, headers, signal };
    // For plain HTTP there is no tunnel: the proxy is given the whole address.
    const request =
      proxy && url.protocol === 'http:'
        ? send(proxy, {
            ...options,
            path: url.origin + options.path,
            headers: { ...headers, host: url.host, ...credentials('proxy-authorization', proxy) },
          })
        : send(url, options);
    const [response] = await once(request, 'response');
    return response as IncomingMessage;
  };
}
