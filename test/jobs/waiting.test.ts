import { request } from 'node:http';
import { expect, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import { temporaryFolder } from '../support/stores.js';
import { expectError, follow, SQUARE, serveOn, submit, untilJob } from './support.js';

it('lets a job wait for memory in one attempt, and removes it when it expires', async () => {
  const env = { MATCHPROOF_MEMORY_MB: '256', MATCHPROOF_JOB_UNFETCHED_TTL_SECONDS: '1' };
  const server = await serveOn({ dataDir: temporaryFolder() }, env);
  // An upload that never comes holds the memory that it was admitted with.
  const length = Math.floor(0.9 * (await server.metric('memory_budget_bytes')));
  const hog = request(`${server.url}/v1/assignment`, {
    method: 'POST',
    headers: { 'content-length': length },
  });
  hog.on('error', () => {}).flushHeaders();
  await eventually(async () =>
    expect(await server.metric('memory_reserved_bytes')).toBeGreaterThanOrEqual(length),
  );

  const id = await submit(server, SQUARE);
  const events = follow(await server.get(`/v1/jobs/${id}/events`));
  await untilJob(server, id, { state: 'running' });
  expect(await server.metric('solve_duration_seconds_count')).toBe(0);
  hog.destroy();
  const last = (await events.ended).at(-1);
  expect(last).toMatchObject({ state: 'succeeded', attempts: 1 });
  expect(Date.parse(last.expiresAt) - Date.parse(last.finishedAt)).toBe(1000);

  await eventually(() => expectError(server.get(`/v1/jobs/${id}`), 404, 'not_found'));
  expect(await server.metric('memory_reserved_bytes')).toBe(0);
});
