import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import { destination, type Logger, pino } from 'pino';
import { buildApp } from './http/app.js';
import type { Services } from './http/services.js';
import { Metrics } from './metrics.js';
import { Pool } from './pool/pool.js';
import { MEBIBYTE, readSettings, type Settings, unknownSettings } from './settings.js';
import { openStore } from './store/index.js';

const SWEEP_MS = 50;
/** After the shutdown timeout has cut the connections, how long the stores get to close. */
const LAST_CHANCE_MS = 3000;

/** Starts the service, and resolves once it listens. It runs until SIGTERM or SIGINT. */
export async function serve(variables: NodeJS.ProcessEnv): Promise<void> {
  const settings = readSettings(variables);
  const log = createLog(settings);
  for (const name of unknownSettings(variables)) log.warn({ setting: name }, 'an unknown setting is ignored');

  const drain = new AbortController();
  setMaxListeners(0, drain.signal);
  const metrics = new Metrics();
  const pool = new Pool(settings, metrics, log);
  const store = openStore({ dataDir: settings.dataDir, databaseUrl: settings.databaseUrl, log });
  const services: Services = { settings, log, metrics, pool, store, draining: drain.signal };
  let app: FastifyInstance | undefined;
  const close = async (): Promise<void> => {
    drain.abort();
    await app?.close();
    await Promise.all([pool.close(), store.close()]);
  };

  try {
    await Promise.all([pool.start(), store.ready()]);
    app = await buildApp(services);
    const url = await app.listen({ host: settings.host, port: settings.port });
    stopOnSignal(app, services, close);
    log.info({ url, workers: settings.workers, memoryMb: settings.memoryBytes / MEBIBYTE }, 'ready');
  } catch (error) {
    await close();
    throw error;
  }
}

/** Written in the background. If the reader of the log stalls, lines are dropped rather than piled up. */
function createLog({ logLevel }: Settings): Logger {
  return pino({ level: logLevel }, destination({ sync: false, maxLength: 16 * MEBIBYTE }));
}

function stopOnSignal(
  { server }: FastifyInstance,
  { settings, log, draining }: Services,
  close: () => Promise<void>,
): void {
  const stop = async (signal: NodeJS.Signals): Promise<void> => {
    // npm passes on a Ctrl-C that the terminal has sent already, so a second signal is no call to hurry.
    if (draining.aborted) return;
    log.info({ signal }, 'shutting down');
    // A connection whose request ends from now on would otherwise stay open for its keep-alive time.
    setInterval(() => server.closeIdleConnections(), SWEEP_MS);
    setTimeout(() => {
      log.warn('requests outlasted MATCHPROOF_SHUTDOWN_TIMEOUT_MS, and are cut off');
      server.closeAllConnections();
      setTimeout(() => process.exit(1), LAST_CHANCE_MS);
    }, settings.shutdownTimeoutMs);
    await close();
    log.info('stopped');
    process.exit(0);
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
