import { randomBytes, randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { MatchproofError } from '../../src/model/errors.js';
import { sql } from '../../src/store/database.js';
import type { JobStore } from '../../src/store/job-store.js';
import { describeOnBothStores, openTestStore } from '../support/stores.js';

const HOUR = 3_600_000;
const ROOMY = { openJobs: 100, storedBytes: 1e9 };
const error = new MatchproofError('invalid_input', 'No \0 good.').toBody();

async function add(jobs: JobStore, { key, quota = ROOMY } = {} as { key?: string; quota?: typeof ROOMY }) {
  const id = randomUUID();
  const upload = {
    body: await jobs.blobs.write(id, 0, [Buffer.from('0123456789')]),
    query: { a: ['\0', "'"] },
  };
  const idempotency = key ? { key, fingerprint: 'f' } : undefined;
  return jobs.create({ id, owner: 'ann', createdAt: Date.now(), upload, idempotency }, quota);
}

async function succeed(jobs: JobStore, attempt, ttlMs = HOUR) {
  const write = (text: string) => jobs.blobs.write(attempt.id, attempt.attempts, [Buffer.from(text)]);
  await jobs.finish(attempt, { answer: { json: await write('{}'), csv: await write('a') } }, ttlMs);
}

const count = async (jobs: JobStore, table: string) =>
  (await jobs.database.query({ text: `SELECT count(*) AS n FROM ${table}`, values: [] }))[0].n;

describeOnBothStores('the job store', (newPlace) => {
  const open = async () => (await openTestStore(await newPlace())).jobs;

  it('gives back the bytes of a blob of many chunks, and leaves none of them when it is removed', async () => {
    const jobs = await open();
    const bytes = randomBytes(10 * 2 ** 20 + 1);
    const blob = await jobs.blobs.write('j', 0, [bytes.subarray(0, 7), new Uint8Array(0), bytes.subarray(7)]);
    const chunks = [];
    for await (const chunk of jobs.blobs.read(blob)) chunks.push(chunk);
    expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
    await jobs.blobs.remove(blob.id);
    expect(await count(jobs, 'blob_chunks')).toBe(0);
    await expect(jobs.blobs.read(blob).next()).rejects.toMatchObject({ code: 'not_found' });
  });

  it('lets only the latest attempt change a job', async () => {
    const jobs = await open();
    const { id, upload } = await add(jobs);
    const [stale, latest] = [await jobs.claim(id, 3), await jobs.claim(id, 3)];
    await jobs.setProgress(latest, 0.25);
    await jobs.setProgress(stale, 0.5);
    await jobs.release(stale, { died: true });
    await succeed(jobs, stale);
    expect(await jobs.get('ann', id)).toMatchObject({ state: 'running', progress: 0.25, deaths: 1, upload });
    await jobs.pardon(stale);
    await jobs.finish(latest, { error }, HOUR);
    expect(await jobs.get('ann', id)).toMatchObject({ state: 'failed', attempts: 2, deaths: 0, error });
    expect(await jobs.claim(id, 3)).toBeUndefined();
  });

  it('starts no attempt after the last death, and counts no hand-back as one', async () => {
    const jobs = await open();
    const { id } = await add(jobs);
    await jobs.release(await jobs.claim(id, 2), { died: false });
    await jobs.release(await jobs.claim(id, 2), { died: true });
    expect(await jobs.claim(id, 2)).toMatchObject({ state: 'running', attempts: 3, deaths: 1 });
    expect(await jobs.claim(id, 2)).toMatchObject({ state: 'queued', attempts: 3, deaths: 2 });
  });

  it('keeps a cancelled job cancelled when its answer comes late', async () => {
    const jobs = await open();
    const attempt = await jobs.claim((await add(jobs)).id, 3);
    expect((await jobs.cancel('ann', attempt.id, 1e19)).expiresAt).toBe(Date.UTC(9999, 0));
    await succeed(jobs, attempt);
    await jobs.tidy(attempt.id);
    expect(await jobs.get('ann', attempt.id)).toMatchObject({ state: 'cancelled', answer: null });
    expect(await count(jobs, 'blobs')).toBe(0);
  });

  it('keeps to both quotas when jobs come at once, and counts what each ending frees', async () => {
    const jobs = await open();
    const addMany = async (quota) =>
      (await Promise.all([1, 2, 3, 4, 5, 6].map(() => add(jobs, { quota })))).filter(Boolean);
    const [first, second] = await addMany({ ...ROOMY, openJobs: 2 });
    expect(await addMany({ ...ROOMY, storedBytes: 39 })).toHaveLength(1);
    expect(await count(jobs, 'blobs')).toBe(3);
    await succeed(jobs, await jobs.claim(first.id, 3));
    await jobs.cancel('ann', second.id, HOUR);
    expect(await jobs.usage('ann')).toEqual({ openJobs: 1, storedBytes: 13 });
    await jobs.delete(first);
    expect(await jobs.usage('ann')).toEqual({ openJobs: 1, storedBytes: 10 });
  });

  it('keeps answers that come at once within the space, and always has room for one no larger than its body', async () => {
    const jobs = await open();
    const attempts = await Promise.all([1, 2, 3, 4].map(async () => jobs.claim((await add(jobs)).id, 3)));
    const haveRoom = await Promise.all(attempts.map((attempt) => jobs.reserveSpace(attempt, 50, 120)));
    expect(haveRoom.filter(Boolean)).toHaveLength(2);
    expect(await jobs.usage('ann')).toEqual({ openJobs: 4, storedBytes: 120 });
    expect(await jobs.reserveSpace(attempts[haveRoom.indexOf(false)], 10, 1)).toBe(true);
  });

  it('hides an expired job and frees its key at once, and sweeps all but what is needed', async () => {
    const jobs = await open();
    const [expired, kept, waiting] = [await add(jobs, { key: 'k' }), await add(jobs), await add(jobs)];
    await succeed(jobs, await jobs.claim(expired.id, 3), -1);
    await succeed(jobs, await jobs.claim(kept.id, 3), 9 * HOUR);
    expect(await jobs.get('ann', expired.id)).toBeUndefined();
    expect(await jobs.getByKey('ann', 'k')).toBeUndefined();
    expect((await jobs.list('ann', { limit: 9 })).items).toHaveLength(2);
    const again = await add(jobs, { key: 'k' });
    expect(await jobs.openIds(9)).toEqual([waiting.id, again.id]);
    await jobs.blobs.write('being submitted', 0, [Buffer.from('x')]);

    const holders = async () =>
      (await jobs.database.query(sql`SELECT job FROM blobs`)).map(({ job }) => job).sort();
    const needed = [kept.id, kept.id, waiting.id, again.id];
    await jobs.sweep();
    expect(await holders()).toEqual([...needed, 'being submitted'].sort());
    await jobs.sweep(Date.now() + 2 * HOUR);
    expect(await holders()).toEqual(needed.sort());
    expect(await count(jobs, 'jobs')).toBe(3);
  });
});
