import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Settings } from '../settings/index.js';

const SWEEP_MS = 50;
/** After the shutdown timeout has cut the connections, how long the stores get to close. */
const LAST_CHANCE_MS = 3000;

interface Running {
  server: Server;
  settings: Settings;
  log: Logger;
  leave: AbortController;
  close(): Promise<void>;
}

export function stopOnSignal({ server, settings, log, leave, close }: Running): void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  // Node keeps waiting for connections that fall idle later, and for those that a browser opened but never used.
  const sweep = (): void => {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
  const cutOff = (): void => {
    log.warn('requests outlasted MATCHPROOF_SHUTDOWN_TIMEOUT_MS, and are cut off');
    for (const socket of sockets) socket.destroy();
    setTimeout(() => process.exit(1), LAST_CHANCE_MS);
  };
  const stop = async (signal: NodeJS.Signals): Promise<void> => {
    // npm passes on a Ctrl-C that the terminal has sent already, so a second signal is no call to hurry.
    if (leave.signal.aborted) return;
    leave.abort();
    log.info({ signal }, 'shutting down');
    await sleep(settings.shutdownDelayMs);
    setInterval(sweep, SWEEP_MS);
    setTimeout(cutOff, settings.shutdownTimeoutMs);
    await close();
    log.info('stopped');
    process.exit(0);
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
