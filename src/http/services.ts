import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { Metrics } from '../metrics.js';
import type { Pool } from '../pool/pool.js';
import type { Settings } from '../settings/index.js';
import type { Store } from '../store/index.js';

/** What routes work with. The pool and the store close after every route's `onClose` hook. */
export interface Services {
  settings: Settings;
  log: Logger;
  metrics: Metrics;
  pool: Pool;
  store: Store;
  /** Aborts on the signal to stop: /readyz fails, while requests are served for the shutdown delay. */
  leaving: AbortSignal;
  /** Aborts after that delay: streams end, and running jobs are handed back. */
  draining: AbortSignal;
}

export type Routes = (app: FastifyInstance, services: Services) => Promise<void>;

declare module 'fastify' {
  interface FastifyRequest {
    /** The name of the caller's key. */
    owner: string;
    /** The id of the job that the request made or asks about, for the log. */
    job: string | undefined;
  }
}
