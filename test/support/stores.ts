import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest';
import type { Database } from '../../src/store/database.js';
import { openStore, type StoreOptions } from '../../src/store/index.js';
import { hasPostgres, startPostgres, type TestPostgres } from './postgres.js';

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-store-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A ready store that is closed when the test ends. */
export async function openTestStore(options: Partial<StoreOptions> = {}) {
  const dataDir = options.dataDir ?? temporaryFolder();
  const store = openStore({ log: pino({ level: 'silent' }), ...options, dataDir });
  onTestFinished(() => store.close());
  await store.ready();
  return store;
}

/** Lets a SQLite file grow no further, so that SQLite itself reports a full disk. Gives the way back. */
export async function fillDisk(database: Database): Promise<() => Promise<unknown>> {
  const limitTo = (pages: number) => database.query({ text: `PRAGMA max_page_count = ${pages}`, values: [] });
  await limitTo(1);
  return () => limitTo(2 ** 30);
}

/** One PostgreSQL for the enclosing `describe`. */
export function usePostgres(): () => TestPostgres {
  let postgres: TestPostgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.close());
  return () => postgres;
}

export interface StorePlace {
  dataDir: string;
  databaseUrl?: string;
}

/** Runs `suite` on SQLite and on PostgreSQL. Each call of `newPlace` gives an empty store's options. */
export function describeOnBothStores(name: string, suite: (newPlace: () => Promise<StorePlace>) => void) {
  describe(`${name} on SQLite`, () => suite(async () => ({ dataDir: temporaryFolder() })));
  describe.runIf(hasPostgres)(`${name} on PostgreSQL`, () => {
    const postgres = usePostgres();
    suite(async () => ({ dataDir: temporaryFolder(), databaseUrl: await postgres().createDatabase() }));
  });
}
