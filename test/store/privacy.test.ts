import { chmodSync, cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { expect, it } from 'vitest';
import { answerOn, heldProblem, remove, SQUARE, serveOn, submit } from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import { openSession } from '../support/sessions.js';
import { openTestStore, temporaryFolder } from '../support/stores.js';

const filesIn = (folder: string) => readdirSync(folder).map((name) => join(folder, name));
const holds = (folder: string, text: string) =>
  filesIn(folder).some((file) => readFileSync(file).includes(text));
const modesIn = (folder: string) => new Set(filesIn(folder).map((file) => statSync(file).mode & 0o777));

it('the files of a running service are private in a public folder, and hold nothing that was deleted', async () => {
  const dataDir = temporaryFolder();
  chmodSync(dataDir, 0o755);
  const server = await serveOn({ dataDir });
  // Among others that stay, so that pages are split and merged around them.
  const names = Array.from({ length: 40 }, (_, at) => `${at % 2 ? 'kept' : 'secret'}-${'x'.repeat(20 * at)}`);
  const jobs = await Promise.all(names.map((name) => submit(server, { ...SQUARE, rows: [name, 'b', 'c'] })));
  const sessions = await Promise.all(
    names.map((id) => openSession(server, { algorithm: 'ranking', offline: [{ id }] })),
  );
  for (const [at, session] of sessions.entries())
    await session.arrive({ id: names[at], candidates: [names[at]] });
  for (const id of jobs) await answerOn(server, id);
  expect([holds(dataDir, 'secret-'), filesIn(dataDir).length, ...modesIn(dataDir)]).toEqual([true, 4, 0o600]);

  for (let at = 0; at < names.length; at += 2) {
    await remove(server, jobs[at]);
    await fetch(`${server.url}/v1/sessions/${sessions[at].id}`, { method: 'DELETE' });
  }
  expect([holds(dataDir, 'secret-'), holds(dataDir, 'kept-')]).toEqual([false, true]);

  const cancelled = await submit(server, { ...heldProblem().problem, cols: ['secret-', 'b', 'c'] });
  await server.post(`/v1/jobs/${cancelled}/cancel`);
  await eventually(() => expect(holds(dataDir, 'secret-')).toBe(false));
});

it('the files of an earlier release become private, and lose what it had deleted', async () => {
  const [written, dataDir] = [temporaryFolder(), temporaryFolder()];
  cpSync('test/fixtures/stores/format-2/data', written, { recursive: true });
  for (const file of filesIn(written)) {
    chmodSync(file, 0o644);
    const database = new Libsql(file);
    database.exec(
      "CREATE TABLE gone AS SELECT 'sec' || 'ret-'; DROP TABLE gone; PRAGMA wal_checkpoint(TRUNCATE)",
    );
    database.close();
    cpSync(file, file.replace(written, dataDir));
  }
  expect(holds(dataDir, 'secret-')).toBe(true);
  await openTestStore({ dataDir });
  expect([holds(dataDir, 'secret-'), ...modesIn(dataDir)]).toEqual([false, 0o600]);
});
