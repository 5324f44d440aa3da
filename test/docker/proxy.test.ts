import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { answerOn, follow, heldProblem, SQUARE, serveOn, submit } from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import { freePort } from '../support/postgres.js';
import type { TestServer } from '../support/server.js';
import { openSession, toLines } from '../support/sessions.js';
import { temporaryFolder } from '../support/stores.js';
import { available, findProgram } from '../support/tools.js';

const nginx = findProgram(['nginx'], ['/usr/sbin']);
/** Debian ships the stream module apart. Other builds have it inside. */
const MODULE = '/usr/lib/nginx/modules/ngx_stream_module.so';
const lacksModule = existsSync('/etc/debian_version') && !existsSync(MODULE);
const hasNginx = available('nginx with its stream module', nginx && !lacksModule);

/** Runs docker/nginx.conf with only its addresses changed. The second replica is down. */
async function behindProxy(server: TestServer): Promise<TestServer> {
  const folder = temporaryFolder();
  const port = await freePort();
  const config = readFileSync('docker/nginx.conf', 'utf8')
    .replace('replica1:8080', new URL(server.url).host)
    .replace('replica2:8080', `127.0.0.1:${await freePort()}`)
    .replace('listen 8080', `listen 127.0.0.1:${port}`);
  writeFileSync(join(folder, 'nginx.conf'), config);
  const globals = `daemon off; pid ${folder}/pid; ${existsSync(MODULE) ? `load_module ${MODULE};` : ''}`;
  const proxy = spawn(nginx, ['-e', 'stderr', '-c', join(folder, 'nginx.conf'), '-g', globals], {
    stdio: 'ignore',
  });
  onTestFinished(async () => void (proxy.kill() && (await once(proxy, 'exit'))));
  const url = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${url}/healthz`));
  const post = (path, body, headers) =>
    fetch(url + path, {
      method: 'POST',
      body: typeof body === 'string' ? body : JSON.stringify(body),
      headers,
    });
  return { ...server, url, post, get: (path) => fetch(url + path) };
}

it.runIf(hasNginx)('passes streams, WebSockets, large uploads and Host through the real nginx', async () => {
  const server = await serveOn({ dataDir: temporaryFolder() }, { MATCHPROOF_ALLOWED_HOSTS: 'match.example' });
  const proxy = await behindProxy(server);

  const statusFor = async (host: string) => {
    const headers = { host, origin: `http://${host}` };
    const [response] = await once(get(`${proxy.url}/v1/jobs`, { headers, agent: false }), 'response');
    return response.resume().statusCode;
  };
  expect([await statusFor('match.example:8443'), await statusFor('other.example')]).toEqual([200, 403]);

  const { problem, release } = heldProblem();
  const events = follow(await proxy.get(`/v1/jobs/${await submit(proxy, problem)}/events`));
  await eventually(() => expect(events.events().at(-1).state).toBe('running'));
  release();
  expect((await events.ended).at(-1).name).toBe('succeeded');

  const large = await submit(proxy, JSON.stringify(SQUARE) + ' '.repeat(20e6));
  expect((await answerOn(proxy, large)).total).toBe(5);

  const session = await openSession(proxy, { algorithm: 'greedy', offline: [{ id: 'a' }] });
  const { socket, replies } = await session.socket();
  socket.send(JSON.stringify({ id: 'first', candidates: ['a'] }));
  await eventually(() => expect(replies).toMatchObject([{ seq: 1, match: 'a' }]));
  socket.close();

  const stream = (await session.stream()).listen();
  stream.upload.write(toLines([{ id: 'second', candidates: ['a'] }]));
  await eventually(() => expect(stream.replies).toMatchObject([{ seq: 2, match: null }]));
  // Far more than the sockets hold, so that the replica has to make the proxy wait.
  const flood = Array.from({ length: 100_000 }, (_, n) => ({
    id: `${n}`.padEnd(150, '.'),
    candidates: ['a'],
  }));
  stream.upload.end(toLines(flood));
  await stream.ended;
  expect(stream.replies.at(-1)).toMatchObject({ seq: 100_002, id: flood.at(-1).id });
});
