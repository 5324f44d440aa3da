import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { MatchproofClient, solve } from '../../src/index.js';
import { collect, heldProblem, SQUARE } from '../client/support.js';
import { useServer } from '../http/support.js';
import { WITH_FAULTS } from '../support/server.js';
import { COURIERS, run, start, useFolder } from './support.js';

const KEY = 'a-secret-of-some-length';
const WITH_KEY = { MATCHPROOF_API_KEY: KEY };
const server = useServer({ ...WITH_FAULTS, MATCHPROOF_API_KEYS: `tester:${KEY}` });
const folder = useFolder();
const connect = () => new MatchproofClient({ url: server.url, apiKey: KEY });

test('a service solves a file with its flags and options, directly or as a job', async () => {
  const options = folder.write('options.json', { forbidden: [['Bike', 'Bakery']] });
  for (const way of [['--key', KEY], ['--job']]) {
    const args = ['solve', '--url', server.url, '--objective', 'max', '--options', options, ...way];
    const { stdout } = await run(args, COURIERS, way[0] === '--job' ? WITH_KEY : {});
    expect(JSON.parse(stdout).total).toBe(9);
  }
});

test('side tables and quotas reach the service, directly or as a job', async () => {
  const shops = folder.write('shops.csv', 'shop,street\nBakery,High\nDeli,High\nMarket,Low\n');
  const bans = folder.write('bans.csv', 'courier,shop\nMoped,Deli\n');
  const rules = ['--size', '2', '--col-table', shops, '--forbidden', bans, '--quota', 'cols=street,max=1'];
  for (const way of [[], ['--job']]) {
    const args = ['solve', '--url', server.url, ...rules, '--csv', ...way];
    const { stdout } = await run(args, COURIERS, WITH_KEY);
    expect(stdout.trim().split(/\r?\n/).slice(1)).toEqual([
      'Bike,Deli,1',
      'Moped,,',
      'Van,Market,2',
      ',Bakery,',
    ]);
  }
});

test('a problem of the type max-weight goes to its own route', async () => {
  const { stdout } = await run(
    ['solve', '--url', server.url],
    JSON.stringify({ ...SQUARE, type: 'max-weight' }),
    WITH_KEY,
  );
  expect(JSON.parse(stdout).total).toBe(11);
});

test('a missing key exits with 6, and says how to give one', async () => {
  const stderr = expect.stringContaining('MATCHPROOF_API_KEY');
  expect(await run(['solve', '--url', server.url], COURIERS)).toMatchObject({ code: 6, stdout: '', stderr });
});

test("a service's false answer is not printed, and exits with 4", async () => {
  const forged = JSON.stringify({ ...solve(SQUARE), total: 4 });
  const liar = createServer((_request, response) => response.end(forged)).listen(0, '127.0.0.1');
  onTestFinished(() => void liar.close());
  await once(liar, 'listening');
  const url = `http://127.0.0.1:${(liar.address() as AddressInfo).port}`;
  const stderr = expect.stringContaining('proof does not hold');
  expect(await run(['solve', '--url', url], JSON.stringify(SQUARE))).toMatchObject({
    code: 4,
    stdout: '',
    stderr,
  });
});

test('Ctrl-C cancels the job', async () => {
  const { child, ended } = start(
    ['solve', folder.write('held.json', heldProblem()), '--url', server.url, '--job'],
    WITH_KEY,
  );
  const newestState = async () => (await collect(connect().jobs()))[0]?.state;
  await expect.poll(newestState, { timeout: 60_000 }).toBe('running');
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stdout: '' });
  await expect.poll(newestState, { timeout: 60_000 }).toBe('cancelled');
});

test("verify checks a session's log against its certificate", async () => {
  const session = await connect().openSession({ algorithm: 'ranking', offline: [{ id: 'a' }] });
  await session.arrive({ id: 'q', candidates: ['a'] });
  const log = await (
    await server.get(`/v1/sessions/${session.id}/log`, { authorization: `Bearer ${KEY}` })
  ).text();
  const certificate = folder.write('certificate.json', await session.certificate());
  const verify = (text: string) => run(['verify', '-', certificate], text);
  const [valid, forged, broken] = await Promise.all(
    [log, log.replace('"gain":1', '"gain":2'), `${log}{`].map(verify),
  );
  expect(valid).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Valid: the run earned 1.*\nNot checked: /),
  });
  expect(forged.code).toBe(4);
  expect(broken).toMatchObject({ code: 2, stderr: expect.stringContaining('line 3') });
});
