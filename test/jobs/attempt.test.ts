import { randomUUID } from 'node:crypto';
import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { attemptJob } from '../../src/jobs/attempt.js';
import { JobWatcher } from '../../src/jobs/watcher.js';
import { Metrics } from '../../src/metrics.js';
import { MatchproofError } from '../../src/model/errors.js';
import { Pool } from '../../src/pool/pool.js';
import { readSettings } from '../../src/settings/index.js';
import { sql } from '../../src/store/database.js';
import { describeOnBothStores, openTestStore } from '../support/stores.js';

describeOnBothStores('an outage in the middle of storing an answer', (newPlace) => {
  it('leaves no byte that the quota does not count', async () => {
    const { jobs } = await openTestStore(await newPlace());
    const settings = readSettings({ MATCHPROOF_WORKERS: '1' });
    const log = pino({ enabled: false });
    const pool = new Pool(settings, new Metrics(), log);
    onTestFinished(() => pool.close());
    const id = randomUUID();
    const problem = Buffer.from(JSON.stringify({ rows: 200_000, cols: 1, edges: [], size: 'any' }));
    const upload = { body: await jobs.blobs.write(id, 0, [problem]), query: {} };
    await jobs.create({ id, owner: 'ann', createdAt: Date.now(), upload }, { openJobs: 1, storedBytes: 1e9 });

    // From the third chunk, until the removal of the first two has failed as well.
    const { database } = jobs;
    const query = database.query.bind(database);
    let [chunks, failures] = [0, 0];
    database.query = async (statement) => {
      if (statement.text.includes('INTO blob_chunks')) chunks++;
      if (chunks < 3 || failures === 2 || !statement.text.includes('blob')) return query(statement);
      failures++;
      throw new MatchproofError('unavailable', 'The store is out.');
    };
    const draining = new AbortController().signal;
    await attemptJob(
      { store: jobs, watcher: new JobWatcher(jobs), pool, settings: settings.jobs, log, draining },
      id,
    );

    expect([failures, (await jobs.get('ann', id)).state]).toEqual([2, 'succeeded']);
    const [{ stored }] = await query(sql`SELECT sum(length(bytes)) AS stored FROM blob_chunks`);
    expect(stored).toBe((await jobs.usage('ann')).storedBytes);
  });
});
