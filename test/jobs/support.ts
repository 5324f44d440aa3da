import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually.js';
import { startServer, type TestServer } from '../support/server.js';
import { type StorePlace, temporaryFolder } from '../support/stores.js';

export const SQUARE = {
  matrix: [
    [4, 1, 3],
    [2, 0, 5],
    [3, 2, 2],
  ],
};

const FAULTS = `--import ${new URL('../support/faults.mjs', import.meta.url).href}`;

/** Only for tests that wait for a lease to run out, as a loaded machine may miss a renewal. */
export const SHORT_LEASE = { MATCHPROOF_JOB_LEASE_MS: '1000' };

function environmentOf({ dataDir, databaseUrl }: StorePlace): Record<string, string> {
  return {
    MATCHPROOF_DATA_DIR: dataDir,
    ...(databaseUrl && { DATABASE_URL: databaseUrl }),
    MATCHPROOF_WORKERS: '1',
    NODE_OPTIONS: FAULTS,
  };
}

/** A server on `place` that is killed when the test ends. */
export async function serveOn(place: StorePlace, env: Record<string, string> = {}, command?: string[]) {
  const server = await startServer({ ...environmentOf(place), ...env }, command);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return server;
}

/** A problem whose worker solves it and then blocks, until `release` is called. */
export function heldProblem() {
  const file = join(temporaryFolder(), 'go');
  return {
    problem: { ...SQUARE, rows: [`hold-the-worker:${file}`, 'b', 'c'] },
    release: () => writeFileSync(file, ''),
  };
}

export async function submit(server: TestServer, body: unknown, headers = {}, query = ''): Promise<string> {
  const response = await server.post(`/v1/jobs${query}`, body, headers);
  const job = await response.json();
  expect(response.status, JSON.stringify(job)).toBe(202);
  return job.id;
}

export const jobOn = async (server: TestServer, id: string, headers = {}) =>
  (await server.get(`/v1/jobs/${id}`, headers)).json();

export const untilJob = (server: TestServer, id: string, expected: object, headers = {}) =>
  eventually(async () => {
    const job = await jobOn(server, id, headers);
    expect(job).toMatchObject(expected);
    return job;
  });

export async function answerOn(server: TestServer, id: string) {
  await untilJob(server, id, { state: 'succeeded' });
  return (await server.get(`/v1/jobs/${id}/answer`)).json();
}

export const remove = (server: TestServer, id: string, headers = {}) =>
  fetch(`${server.url}/v1/jobs/${id}`, { method: 'DELETE', headers });

/** Reads an event stream in the background. */
export function follow(response: Response) {
  let text = '';
  const events = () =>
    [...text.matchAll(/^event: (.*)\ndata: (.*)\n\n/gm)].map(([, name, data]) => ({
      name,
      ...JSON.parse(data),
    }));
  const read = async () => {
    for await (const piece of response.body.pipeThrough(new TextDecoderStream())) text += piece;
    return events();
  };
  return { text: () => text, events, ended: read() };
}

export async function expectError(pending: Promise<Response>, status: number, code: string) {
  const response = await pending;
  const body = await response.json();
  expect({ status: response.status, code: body.code }, body.detail).toEqual({ status, code });
  return { ...body, retryAfter: response.headers.get('retry-after') };
}
