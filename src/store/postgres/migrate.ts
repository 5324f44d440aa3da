import type { ClientBase, QueryConfig } from 'pg';
import { newerFormatMessage, StoreRefusal } from '../database.js';
import { migrationsOf, type Part } from '../migrations.js';

export const SCHEMA = 'matchproof';

/** A later migration may rewrite a large table, and other replicas wait for it. */
const MIGRATION_TIMEOUT_MS = 600_000;

/** Behind a PgBouncer that dropped its settings, release 0.1.0 left our schema empty and made its tables in `public`. */
const RECOVER_FROM_PUBLIC = `DO $$ DECLARE name text; BEGIN
  IF to_regnamespace('${SCHEMA}') IS NULL OR to_regclass('${SCHEMA}.formats') IS NOT NULL THEN RETURN; END IF;
  IF NOT EXISTS (SELECT FROM pg_trigger WHERE tgname = 'job_counted' AND tgrelid = to_regclass('public.jobs'))
    THEN RETURN; END IF;
  FOREACH name IN ARRAY '{formats,sessions,session_chunks,jobs,blobs,blob_chunks,job_usage}'::text[] LOOP
    EXECUTE format('ALTER TABLE public.%I SET SCHEMA ${SCHEMA}', name);
  END LOOP;
  ALTER FUNCTION public.count_job() SET SCHEMA ${SCHEMA};
  ALTER FUNCTION ${SCHEMA}.count_job() SET search_path = ${SCHEMA};
END $$`;

/** Brings `part` to today's format in one transaction. Replicas that start together take turns. */
export async function migrate(client: ClientBase, part: Part): Promise<void> {
  const migrations = migrationsOf(part, 'postgres');
  const runLong = (text: string): Promise<unknown> =>
    client.query({ text, query_timeout: MIGRATION_TIMEOUT_MS } as QueryConfig);

  await client.query('BEGIN; SET LOCAL lock_timeout = 0');
  await runLong(`SELECT pg_advisory_xact_lock(hashtext('${SCHEMA}'), 0)`);
  await runLong(RECOVER_FROM_PUBLIC);
  const found = await versionOf(client, part);
  if (found > migrations.length)
    throw new StoreRefusal(newerFormatMessage(`The database's store of ${part}`, found, migrations.length));
  for (let version = found + 1; version <= migrations.length; version++) {
    await runLong(migrations[version - 1]);
    await client.query(
      'INSERT INTO formats VALUES ($1, $2) ON CONFLICT (part) DO UPDATE SET version = excluded.version',
      [part, version],
    );
  }
  await client.query('COMMIT');
}

async function versionOf(client: ClientBase, part: Part): Promise<number> {
  await client.query(`CREATE SCHEMA IF NOT EXISTS ${SCHEMA};
    CREATE TABLE IF NOT EXISTS formats (part TEXT PRIMARY KEY, version INTEGER NOT NULL)`);
  const { rows } = await client.query<{ version: number }>('SELECT version FROM formats WHERE part = $1', [
    part,
  ]);
  return rows[0]?.version ?? 0;
}
