// What Node's HTTP server leaves to us: upgrades, pipelined responses, `Expect: 100-continue`, and readers that stall.
import { IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { Settings } from '../settings/index.js';

/**
 * Once a server listens for upgrades, Node hands it every request with an Upgrade header and never reads the body.
 * Java's HttpClient and `curl --http2` offer h2c on ordinary POSTs, so only a WebSocket may count as an upgrade.
 */
export class WebSocketOnlyUpgrade extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

const queuedOn = new WeakMap<Socket, Set<ServerResponse>>();
const awaitingContinue = new WeakSet<ServerResponse>();

export function manageConnections(server: Server): void {
  server.prependListener('request', ({ socket }: IncomingMessage, response: ServerResponse) => {
    if (!response.socket) queue(response, socket);
  });
  server.on('checkContinue', (request, response) => {
    awaitingContinue.add(response);
    server.emit('request', request, response);
  });
}

/** All that an exchange holds is freed by its response's `close`, which Node sends only to one that has a socket. */
function queue(response: ServerResponse, socket: Socket): void {
  const queued = queuedOn.get(socket) ?? new Set();
  if (!queuedOn.has(socket)) {
    queuedOn.set(socket, queued);
    socket.once('close', () => {
      for (const waiting of [...queued]) waiting.assignSocket(new Socket().destroy());
    });
  }
  queued.add(response);
  response.once('socket', (own: Socket) => {
    queued.delete(response);
    // The timeout of the response before this one would cut it off while it is being solved.
    own.setTimeout(0);
  });
}

/** Tells a client that waits for `100 Continue` to send its body. Call it only when nothing is left to refuse. */
export function inviteBody(response: ServerResponse): void {
  if (awaitingContinue.delete(response)) response.writeContinue();
}

/** Ends the connection if the client stops reading, or if a response before this one, such as a stream, never ends. */
export function cutOffIfUnread(response: ServerResponse, { stallTimeoutMs, timeLimitMs }: Settings): void {
  const { socket } = response.req;
  response.setTimeout(stallTimeoutMs, () => socket.destroy());
  if (response.socket) return;
  const timer = setTimeout(() => socket.destroy(), Math.min(timeLimitMs + stallTimeoutMs, 2 ** 31 - 1));
  response.once('socket', () => clearTimeout(timer));
}
