import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  answerOn,
  expectError,
  heldProblem,
  jobOn,
  SQUARE,
  serveOn,
  submit,
  untilJob,
} from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import { fillDisk, openTestStore, temporaryFolder } from '../support/stores.js';
import { available, findProgram } from '../support/tools.js';

const session = { id: 'a', owner: 'ann', createdAt: 1, header: '', summary: '', text: 'zero\n' };
const chunk = (text: string) => ({ expectedSeq: 0, lastSeq: 1, text, summary: '', updatedAt: 2 });
const MEGABYTE = 2 ** 20;

describe('the SQLite store', () => {
  it('commits with a full sync, and leaves two whole files when it closes', async () => {
    const dataDir = temporaryFolder();
    const store = await openTestStore({ dataDir });
    for (const { database } of [store.sessions, store.jobs])
      expect(await database.query({ text: 'PRAGMA synchronous', values: [] })).toEqual([{ synchronous: 2 }]);
    await store.sessions.create(session);
    await store.close();
    expect(readdirSync(dataDir).sort()).toEqual(['jobs.sqlite', 'sessions.sqlite']);
    await expect(store.sessions.get('ann', 'a')).rejects.toMatchObject({ code: 'unavailable' });
  });

  it('refuses a second process on its data directory, and the first goes on', async () => {
    const dataDir = temporaryFolder();
    const { sessions } = await openTestStore({ dataDir });
    await expect(serveOn({ dataDir })).rejects.toThrow(
      `Another process is using the data directory ${dataDir}`,
    );
    expect(await sessions.create(session)).toEqual({ status: 'created' });
  });

  it('refuses the format of a newer release', async () => {
    const dataDir = temporaryFolder();
    const store = await openTestStore({ dataDir });
    await store.jobs.database.query({ text: 'PRAGMA user_version = 99', values: [] });
    await store.close();
    await expect(openTestStore({ dataDir })).rejects.toThrow(
      /jobs.sqlite has format version 99, but this release/,
    );
  });

  it('fails only the write that a full disk has no room for, and recovers', async () => {
    const store = await openTestStore();
    const { sessions } = store;
    const untilAvailable = (available: boolean) =>
      eventually(async () => expect(await store.status()).toMatchObject({ available }));
    for (const id of 'ab') await sessions.create({ ...session, id });
    const free = await fillDisk(sessions.database);
    const large = chunk('x'.repeat(MEGABYTE));
    const outcomes = await Promise.allSettled([
      sessions.get('ann', 'a'),
      sessions.append('ann', 'b', chunk('small\n')),
      sessions.append('ann', 'a', large),
    ]);
    expect(outcomes).toMatchObject([
      { value: { lastSeq: 0 } },
      { value: 'appended' },
      { reason: { code: 'unavailable', message: expect.stringContaining('disk is full') } },
    ]);
    await untilAvailable(false);
    await free();
    await untilAvailable(true);
    expect(
      await sessions.database.query({
        text: "SELECT * FROM sqlite_schema WHERE name LIKE 'trial%'",
        values: [],
      }),
    ).toEqual([]);
    expect(await sessions.append('ann', 'a', large)).toBe('appended');
  });

  it('refuses a body that the disk has no room for before it writes any of it', async () => {
    const dataDir = temporaryFolder();
    const { jobs } = await openTestStore({ dataDir });
    const { blocks, bsize } = statfsSync(dataDir);
    const gigabyte = new Uint8Array(1024 * MEGABYTE);
    const wholeDisk = Array(Math.ceil((blocks * bsize) / gigabyte.length)).fill(gigabyte);
    // So that a fault in the product cannot fill the real disk.
    await fillDisk(jobs.database);
    await expect(jobs.blobs.write('j', 0, wholeDisk)).rejects.toThrow('its disk is full');
    expect(await jobs.database.query({ text: 'SELECT * FROM blobs', values: [] })).toEqual([]);
  });

  it('gives the room of removed bodies back to the disk', async () => {
    const dataDir = temporaryFolder();
    const store = await openTestStore({ dataDir });
    await store.jobs.blobs.remove((await store.jobs.blobs.write('j', 0, [new Uint8Array(40 * MEGABYTE)])).id);
    await store.jobs.sweep();
    await store.close();
    expect(statSync(join(dataDir, 'jobs.sqlite')).size).toBeLessThan(20 * MEGABYTE);
  });

  it('says that a damaged file is damaged, and leaves it alone', async () => {
    const dataDir = temporaryFolder();
    writeFileSync(join(dataDir, 'sessions.sqlite'), 'not a database\n'.repeat(1000));
    const store = await openTestStore({ dataDir });
    await expect(store.sessions.create(session)).rejects.toThrow('its file is damaged');
    expect(statSync(join(dataDir, 'sessions.sqlite')).size).toBe(15_000);
  });
});

describe('a server on SQLite', () => {
  it('solves while its data directory cannot be written, and takes jobs once it can', async () => {
    // A file in the way stops root too, which permissions do not.
    const obstacle = join(temporaryFolder(), 'disk');
    writeFileSync(obstacle, '');
    const server = await serveOn({ dataDir: join(obstacle, 'data') });
    expect((await server.post('/v1/assignment', { ...SQUARE, algorithm: 'hungarian' })).status).toBe(200);
    expect(await (await server.get('/readyz')).json()).toMatchObject({
      status: 'ready',
      store: { available: false },
    });
    await expectError(server.get('/v1/sessions'), 503, 'unavailable');
    const { detail } = await expectError(server.post('/v1/jobs', SQUARE), 503, 'unavailable');
    expect(detail).toContain('cannot be written');

    rmSync(obstacle);
    expect((await answerOn(server, await eventually(() => submit(server, SQUARE)))).total).toBe(5);
  });

  it.runIf(process.platform === 'linux' && available('prlimit', findProgram(['prlimit'])))(
    'takes no job while writes fail, and keeps the answer of a running one until they work',
    async () => {
      const server = await serveOn({ dataDir: temporaryFolder() });
      const limitFiles = (size: string) =>
        execFileSync('prlimit', [`--pid=${server.process.pid}`, `--fsize=${size}:`]);
      const untilStore = (available: boolean) =>
        eventually(async () =>
          expect((await (await server.get('/readyz')).json()).store).toMatchObject({ available }),
        );
      const { problem, release } = heldProblem();
      const id = await submit(server, problem);
      await untilJob(server, id, { state: 'running' });

      limitFiles('1');
      release();
      await eventually(async () => expect(await server.metric('solve_duration_seconds_count')).toBe(1));
      await expectError(server.post('/v1/jobs', SQUARE), 503, 'unavailable');
      expect((await (await server.get('/v1/jobs')).json()).items).toMatchObject([{ id, state: 'running' }]);

      await untilStore(false);

      limitFiles('unlimited');
      await untilStore(true);
      expect((await answerOn(server, id)).total).toBe(5);
      expect(await server.metric('solve_duration_seconds_count')).toBe(1);
    },
  );

  it('runs jobs in order, and fails one under which the process died three times', async () => {
    const place = { dataDir: temporaryFolder() };
    let server = await serveOn(place);
    const fatal = await submit(server, heldProblem().problem);
    const others = [];
    for (let n = 0; n < 5; n++) others.push(await submit(server, SQUARE));
    for (const attempts of [1, 2, 3]) {
      await untilJob(server, fatal, { state: 'running', attempts });
      await server.stop('SIGKILL');
      server = await serveOn(place);
    }
    const { error } = await untilJob(server, fatal, { state: 'failed', attempts: 3 });
    expect(error.detail).toMatch(/died 3 times.*the whole process ended/);
    await answerOn(server, others.at(-1));
    const jobs = await Promise.all(others.map((id) => jobOn(server, id)));
    const times = jobs.flatMap(({ startedAt, finishedAt }) => [startedAt, finishedAt]);
    expect(times).toEqual(times.toSorted());
  });
});
