import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { randomInstance, withSlots } from '../../support/online-instances.js';
import { openSession, sessionAt, toLines } from '../../support/sessions.js';
import { describeOnBothStores, temporaryFolder } from '../../support/stores.js';
import { available, findProgram } from '../../support/tools.js';
import { ownServer } from '../support.js';

describeOnBothStores('a session', (newPlace) => {
  it('keeps every decision that a client saw through kill -9, again and again', async () => {
    const { dataDir, databaseUrl = '' } = await newPlace();
    const settings = { MATCHPROOF_DATA_DIR: dataDir, DATABASE_URL: databaseUrl };
    const { setup, arrivals: plain } = randomInstance('adwords', 50, 10_000);
    const arrivals = withSlots(plain);
    let server = await ownServer(settings);
    const { id } = await openSession(server, setup);
    let seen = [];

    for (let kill = 1; kill <= 3; kill++) {
      const { upload, replies, ended, response } = (await sessionAt(server, id).stream()).listen();
      response.on('data', () => replies.length > 2000 * kill && server.process.kill('SIGKILL'));
      upload.write(toLines(arrivals));
      await ended;
      await server.stop('SIGKILL');
      const shared = Math.min(seen.length, replies.length);
      expect(replies.slice(0, shared)).toEqual(seen.slice(0, shared));
      if (replies.length > seen.length) seen = replies;

      server = await ownServer(settings);
      expect((await sessionAt(server, id).decisions()).slice(0, seen.length)).toEqual(seen);
    }

    const session = sessionAt(server, id);
    const undisturbed = await openSession(server, setup);
    expect(await session.send(arrivals)).toEqual(await undisturbed.send(arrivals));
    expect((await session.read()).offline).toEqual((await undisturbed.read()).offline);
    expect(await session.verdict()).toMatchObject({ valid: true });
  });
});

const prlimit = findProgram(['prlimit']);

it.runIf(available('prlimit', prlimit))(
  'gives errors on a full disk, runs no further than it, and recovers',
  async () => {
    const settings = { MATCHPROOF_DATA_DIR: temporaryFolder() };
    const server = await ownServer(settings);
    const limitFiles = (bytes: string) =>
      execFileSync(prlimit, [`--pid=${server.process.pid}`, `--fsize=${bytes}:`]);
    const { setup, arrivals } = randomInstance('vertex-weighted', 50, 30_000);
    const session = await openSession(server, { ...setup, seed: 'full' });

    limitFiles('500000');
    const replies = await session.send(arrivals);
    const last = replies.pop();
    expect(last).toMatchObject({ line: replies.length + 1, final: true, error: { code: 'unavailable' } });
    limitFiles('1');
    await session.arrive(arrivals[replies.length], 503);
    await session.change({ id: 'lost', offline: [{ id: 'lost' }] }, 503);
    await session.close(503);

    limitFiles('unlimited');
    expect(await eventually(() => session.read())).toMatchObject({ state: 'open', seq: replies.length });
    const undisturbed = await openSession(server, { ...setup, seed: 'full' });
    const expected = await undisturbed.send(arrivals);
    expect([...replies, ...(await session.send(arrivals.slice(replies.length)))]).toEqual(expected);
    await server.stop('SIGKILL');
    expect(await sessionAt(await ownServer(settings), session.id).decisions()).toEqual(expected);
  },
);
