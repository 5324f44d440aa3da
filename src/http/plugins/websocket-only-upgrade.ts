import { IncomingMessage } from 'node:http';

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
