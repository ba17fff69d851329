// A client may send requests without waiting for the answers. Node would hold thousands, and start on all at once.
import { IncomingMessage, type RequestListener } from 'node:http';
import type { Socket } from 'node:net';

const MOST_UNANSWERED = 8;

const unanswered = new WeakMap<Socket, Set<IncomingMessage>>();

/** A request that closes its connection if too many before it are still unanswered. */
export class BoundedRequest extends IncomingMessage {
  constructor(socket: Socket) {
    super(socket);
    const requests = unanswered.get(socket) ?? new Set();
    unanswered.set(socket, requests.add(this));
    this.once('close', () => requests.delete(this));
    if (requests.size <= MOST_UNANSWERED) return;
    socket.destroy();
    // Node parses the rest of what it has read, even from a closed socket. Only a change of protocol stops it.
    Object.defineProperty(this, 'upgrade', { get: () => true, set() {} });
  }
}

/** Passes on the requests of each connection one at a time. */
export function oneAtATime(listener: RequestListener): RequestListener {
  return (request, response) => {
    // Node gives a response its socket when the one before it has been sent.
    if (response.socket) listener(request, response);
    else response.once('socket', () => listener(request, response));
  };
}
