import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually.js';
import { faultyProblem, WITH_FAULTS } from '../support/server.js';
import { holdWorker, openSocket, postHead, productMatrix, untilMetric, useServer } from './support.js';

function post(problem: object) {
  const body = JSON.stringify(problem);
  return postHead(body.length) + body;
}

const LARGE = {
  rows: Array.from({ length: 20_000 }, (_, row) => `r${row}`),
  cols: 1,
  edges: [],
  size: 'any',
};

describe('pipelined requests', () => {
  const server = useServer({
    ...WITH_FAULTS,
    MATCHPROOF_WORKERS: '1',
    MATCHPROOF_HEARTBEAT_MS: '100',
    MATCHPROOF_STALL_TIMEOUT_MS: '500',
    MATCHPROOF_TIME_LIMIT_MS: '3000',
  });

  /** A request for the events of a job that does not end. */
  async function endlessEvents() {
    const { id } = await (await server.post('/v1/jobs', faultyProblem('hold-the-worker'))).json();
    onTestFinished(async () => void (await server.post(`/v1/jobs/${id}/cancel`)));
    await eventually(async () => expect(await server.metric('memory_reserved_bytes')).toBeGreaterThan(0));
    const request = `GET /v1/jobs/${id}/events HTTP/1.1\r\nHost: localhost\r\n\r\n`;
    return { request, jobBytes: await server.metric('memory_reserved_bytes') };
  }

  it('are not solved once their connection has closed, and are all logged', async () => {
    const solved = await server.metric('solve_duration_seconds_count');
    const held = await holdWorker(server);
    const { socket } = openSocket(server, post({ matrix: productMatrix(150).matrix }).repeat(4));
    await untilMetric(server, 'queue_depth', 4);
    socket.destroy();
    await untilMetric(server, 'queue_depth', 0);
    held.release();
    expect((await held.response).status).toBe(200);
    await untilMetric(server, 'memory_reserved_bytes', 0);
    expect(await server.metric('solve_duration_seconds_count')).toBe(solved + 1);
    await eventually(() => expect(server.output().match(/"status":499/g)).toHaveLength(4));
  });

  it('are answered in order, also where one is slow after a large answer', async () => {
    const file = join(server.dataDir, 'slow');
    const held = await holdWorker(server);
    const { socket, received } = openSocket(server, post(LARGE));
    await untilMetric(server, 'queue_depth', 1);
    socket.write(post(faultyProblem(`hold-the-worker:${file}`)));
    await untilMetric(server, 'queue_depth', 2);
    held.release();
    await eventually(() => expect(received().slice(-500)).toContain('"r19999"'));
    await sleep(800);
    writeFileSync(file, '');
    await eventually(() => expect(received().match(/"total":\d/g)).toEqual(['"total":0', '"total":1']));
  });

  it('give up their finished answers when the connection closes, or their turn never comes', async () => {
    const { request, jobBytes } = await endlessEvents();
    for (const leaves of [true, false]) {
      const solved = await server.metric('solve_duration_seconds_count');
      const { socket, closed } = openSocket(server, request + post(LARGE) + request);
      await untilMetric(server, 'solve_duration_seconds_count', solved + 1);
      expect(await server.metric('memory_reserved_bytes')).toBeGreaterThan(jobBytes);
      if (leaves) socket.destroy();
      await closed;
      await untilMetric(server, 'memory_reserved_bytes', jobBytes);
    }
  });
});
