import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { destination, type Logger, pino } from 'pino';
import { buildApp } from '../http/app.js';
import { Metrics } from '../metrics.js';
import { VERSION } from '../model/version.js';
import { Pool } from '../pool/pool.js';
import {
  isCompilerTarget,
  MEBIBYTE,
  readSettings,
  type Settings,
  strayKeys,
  unknownSettings,
} from '../settings/index.js';
import { openStore } from '../store/index.js';
import { stopOnSignal } from './shutdown.js';

/** Starts the service, and resolves once it listens. It runs until SIGTERM or SIGINT. */
export async function serve(variables: NodeJS.ProcessEnv): Promise<void> {
  const settings = readSettings(variables);
  const log = createLog(settings);
  log.info({ version: VERSION, node: process.versions.node }, 'starting');
  logIgnored(variables, settings, log);

  const leave = new AbortController();
  const drain = new AbortController();
  setMaxListeners(0, drain.signal);
  const metrics = new Metrics();
  const pool = new Pool(settings, metrics, log);
  const store = openStore({ dataDir: settings.dataDir, databaseUrl: settings.databaseUrl, log });
  let app: FastifyInstance | undefined;
  const close = async (): Promise<void> => {
    drain.abort();
    await app?.close();
    await Promise.all([pool.close(), store.close()]);
  };

  try {
    await Promise.all([pool.start(), store.ready()]);
    app = await buildApp({
      settings,
      log,
      metrics,
      pool,
      store,
      leaving: leave.signal,
      draining: drain.signal,
    });
    stopOnSignal({ server: app.server, settings, log, leave, close });
    const url = await app.listen({ host: settings.host, port: settings.port });
    const { workers, memoryBytes, access } = settings;
    const kept = settings.databaseUrl ? 'PostgreSQL' : resolve(settings.dataDir);
    log.info(
      { url, store: kept, keys: access.keys.length, workers, memoryMb: memoryBytes / MEBIBYTE },
      'ready',
    );
  } catch (error) {
    await close();
    throw error;
  }
}

function logIgnored(variables: NodeJS.ProcessEnv, { access }: Settings, log: Logger): void {
  for (const name of unknownSettings(variables)) log.warn({ setting: name }, 'an unknown setting is ignored');
  if (isCompilerTarget(variables.HOST))
    log.info({ HOST: variables.HOST }, "HOST is ignored, as it names a compiler's target and not an address");
  if (access.keys.length > 0) return;
  const empty = ['MATCHPROOF_API_KEYS', 'MATCHPROOF_API_KEYS_FILE'].filter((name) => name in variables);
  for (const name of [...strayKeys(variables), ...empty])
    log.warn({ setting: name }, 'this setting gives the service no key, so it lets anyone in');
}

/**
 * The log is written in the background, many lines at a time. If the reader of the log stalls, lines are dropped rather
 * than piled up.
 */
function createLog({ logLevel }: Settings): Logger {
  return pino(
    { level: logLevel },
    destination({ sync: false, minLength: 8192, periodicFlush: 50, maxLength: 16 * MEBIBYTE }),
  );
}
