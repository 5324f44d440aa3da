// Each folder of test/fixtures/stores holds what one release wrote, and every later release must open it.
// After a change of format, add a folder and leave the others as they are:
//   WRITE_STORE_FIXTURE=format-4 npx vitest run test/store/formats
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { expect, it } from 'vitest';
import { WORKBOOK_TYPE } from '../../src/formats/answer/lines.js';
import { answerOn, expectError, jobOn, SQUARE, serveOn, submit, untilJob } from '../jobs/support.js';
import { postgresProgram } from '../support/postgres.js';
import type { TestServer } from '../support/server.js';
import { bodyOf, openSession, sessionAt } from '../support/sessions.js';
import { describeOnBothStores, type StorePlace } from '../support/stores.js';

const FIXTURES = 'test/fixtures/stores';
const CENTURY = { MATCHPROOF_JOB_TTL_SECONDS: `${100 * 365 * 86_400}` };
const ODD_ID = "é\0'😀";
const ADS = {
  algorithm: 'adwords',
  offline: [
    { id: 'a', budget: 2.5 },
    { id: ODD_ID, budget: 1 },
  ],
};
const FIRST_QUERY = { id: 'q1', bids: { a: 0.75, [ODD_ID]: 0.5 } };
const SLOTS_QUERY = { id: 'two', bids: { a: 0.25, c: 0.5 }, slots: 2 };
const TOP_UP = { id: 'top-up', offline: [{ id: 'c', budget: 3 }] };
const CUT = {
  id: 'cut',
  lower: true,
  offline: [
    { id: 'c', budget: 1 },
    { id: 'a', paused: true },
  ],
};
const ADS_KEY = { 'idempotency-key': 'ads' };
const JOB_KEY = { 'idempotency-key': 'square' };

/** Leaves sessions that are open and closed, and jobs in every state. Gives what clients saw of them. */
async function fill(server: TestServer) {
  const open = await openSession(server, ADS, ADS_KEY);
  await open.send([FIRST_QUERY, { id: 'q2', bids: { [ODD_ID]: 1 } }]);
  await open.change(TOP_UP);
  const next = await openSession(server, { from: open.id, name: ODD_ID, tags: { site: 'shop' } });
  await next.send([FIRST_QUERY, SLOTS_QUERY]);
  await next.change(CUT);
  const closed = await openSession(server, { algorithm: 'ranking', offline: [{ id: 'x' }, { id: 'y' }] });
  for (const id of ['r1', 'r2', 'r3']) await closed.arrive({ id, candidates: ['x', 'y'] });
  await closed.close();

  const succeeded = await submit(server, SQUARE, JOB_KEY);
  const failed = await submit(server, { ...SQUARE, rows: ['crash-the-worker', 'b', 'c'] });
  await untilJob(server, failed, { state: 'failed' });
  const running = await submit(server, { ...SQUARE, rows: ['hold-the-worker', 'b', 'c'] });
  await untilJob(server, running, { state: 'running' });
  const queued = await submit(server, '4,1\n2,3\n', { 'content-type': 'text/csv' }, '?objective=max');
  const cancelled = await submit(server, SQUARE);
  await server.post(`/v1/jobs/${cancelled}/cancel`);
  const answer = await answerOn(server, succeeded);
  return {
    logs: { open: await open.log(), closed: await closed.log(), next: await next.log() },
    ended: await Promise.all([succeeded, failed, cancelled].map((id) => jobOn(server, id))),
    answer,
    running,
    queued,
  };
}

// Both as in docs/storage.md.
function backUp({ dataDir, databaseUrl }: StorePlace, folder: string) {
  if (!databaseUrl) return cpSync(dataDir, join(folder, 'data'), { recursive: true });
  const file = `--file=${join(folder, 'dump.sql')}`;
  execFileSync(postgresProgram('pg_dump'), ['--schema=matchproof', '--no-owner', file, databaseUrl]);
}

function restore({ dataDir, databaseUrl }: StorePlace, folder: string) {
  if (!databaseUrl) return cpSync(join(folder, 'data'), dataDir, { recursive: true });
  const file = `--file=${join(folder, 'dump.sql')}`;
  execFileSync(postgresProgram('psql'), ['--single-transaction', '--set=ON_ERROR_STOP=1', file, databaseUrl]);
}

const seenFile = ({ databaseUrl }: StorePlace, folder: string) =>
  join(folder, databaseUrl ? 'seen-on-postgres.json' : 'seen-on-sqlite.json');

describeOnBothStores('a stored format', (newPlace) => {
  const wanted = process.env.WRITE_STORE_FIXTURE;
  if (wanted) {
    it(`is written to ${wanted}`, async () => {
      const [place, folder] = [await newPlace(), join(FIXTURES, wanted)];
      const server = await serveOn(place, CENTURY);
      const seen = await fill(server);
      mkdirSync(folder, { recursive: true });
      writeFileSync(seenFile(place, folder), `${JSON.stringify(seen, null, 1)}\n`, { flag: 'wx' });
      if (!place.databaseUrl) expect(await server.stop()).toBe(0);
      backUp(place, folder);
    });
  }

  it.each(wanted ? [wanted] : readdirSync(FIXTURES))(
    '%s opens, and its sessions and jobs go on',
    async (name) => {
      const [place, folder] = [await newPlace(), join(FIXTURES, name)];
      const seen = JSON.parse(readFileSync(seenFile(place, folder), 'utf8'));
      restore(place, folder);
      // Without the injected faults, so that the held job can end.
      const server = await serveOn(place, { NODE_OPTIONS: '' });

      const [open, closed] = [seen.logs.open, seen.logs.closed].map(([{ id }]) => sessionAt(server, id));
      expect(await open.log()).toMatchObject(seen.logs.open);
      expect(await closed.log()).toMatchObject(seen.logs.closed);
      expect((await openSession(server, ADS, ADS_KEY)).id).toBe(open.id);
      expect(await open.arrive(FIRST_QUERY)).toEqual({ seq: 1, id: 'q1', match: 'a', gain: 0.75 });
      expect(await open.arrive({ id: 'q3', bids: { a: 2, [ODD_ID]: 1 } })).toMatchObject({
        seq: 4,
        gain: 1.75,
      });
      expect(await open.change(TOP_UP)).toEqual({ seq: 3, id: 'top-up', added: 1, raised: 0 });
      await open.change(CUT);
      expect((await open.arrive(SLOTS_QUERY)).matches).toEqual([{ id: 'c', gain: 0.5 }]);
      await closed.arrive({ id: 'r4', candidates: [] }, 409);
      for (const session of [open, closed]) expect(await session.verdict()).toMatchObject({ valid: true });
      // Format 1 has no slots, pauses, cuts or names.
      if (name !== 'format-1') {
        const { items } = await bodyOf(server.get(`/v1/sessions?name=${encodeURIComponent(ODD_ID)}`));
        const next = sessionAt(server, items[0].id);
        expect(await next.log()).toMatchObject(seen.logs.next);
        expect(await next.arrive(SLOTS_QUERY)).toMatchObject({ seq: 2, gain: 0.75 });
        expect(await next.change(CUT)).toMatchObject({ seq: 3, lowered: 1, paused: 1 });
        expect(await next.arrive({ ...SLOTS_QUERY, id: 'more' })).toMatchObject({ seq: 4, gain: 0.5 });
        expect(await next.verdict()).toMatchObject({ valid: true });
      }

      // An answer of the first format of jobs may never have been fetched, so it has lost its expiry.
      const [{ expiresAt, ...succeeded }, ...others] = seen.ended;
      for (const job of [succeeded, ...others]) expect(await jobOn(server, job.id)).toMatchObject(job);
      expect((await jobOn(server, succeeded.id)).expiresAt).toBe(succeeded.fetchedAt && expiresAt);
      const table = await server.get(`/v1/jobs/${succeeded.id}/answer`, { accept: 'text/csv' });
      expect(table.headers.get('matchproof-status')).toBe('optimal');
      expect(await table.text()).toContain('0,1,1');
      expect(await jobOn(server, succeeded.id)).toHaveProperty('expiresAt');
      expect(await submit(server, SQUARE, JOB_KEY)).toBe(seen.ended[0].id);
      await expectError(server.post('/v1/jobs', { matrix: [] }, JOB_KEY), 409, 'conflict');
      expect(await answerOn(server, seen.ended[0].id)).toEqual(seen.answer);
      const workbook = await server.get(`/v1/jobs/${seen.ended[0].id}/answer`, { accept: WORKBOOK_TYPE });
      const [pairs] = await readWorkbook(Buffer.from(await workbook.arrayBuffer()));
      expect(pairs.data.slice(1)).toEqual(seen.answer.pairs.map(({ row, col, value }) => [row, col, value]));
      expect((await answerOn(server, seen.running)).total).toBe(5);
      expect((await answerOn(server, seen.queued)).total).toBe(7);
      expect((await answerOn(server, await submit(server, SQUARE))).total).toBe(5);
      expect(await server.metric('open_jobs')).toBe(0);
    },
  );
});
