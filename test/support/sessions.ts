import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { WebSocket } from 'ws';
import type { TestServer } from './server.js';

export const NDJSON = { 'content-type': 'application/x-ndjson' };

export const toLines = (values: unknown[]) => values.map((value) => `${JSON.stringify(value)}\n`).join('');

export const fromLines = (text: string) =>
  text
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line));

export async function bodyOf(response: Response | Promise<Response>, status = 200) {
  const settled = await response;
  const body = await settled.json();
  expect(settled.status, JSON.stringify(body).slice(0, 500)).toBe(status);
  return body;
}

/** The routes of one session. Each call expects success unless it is given another status. */
export function sessionAt(server: TestServer, id: string, headers: Record<string, string> = {}) {
  const path = `/v1/sessions/${id}`;
  const session = {
    id,
    path,
    read: (status?: number) => bodyOf(server.get(path, headers), status),
    arrive: (arrival: unknown, status?: number) =>
      bodyOf(server.post(`${path}/arrivals`, arrival, headers), status),
    change: (change: unknown, status?: number) =>
      bodyOf(server.post(`${path}/offline`, change, headers), status),
    close: (status?: number) => bodyOf(server.post(`${path}/close`, undefined, headers), status),
    certificate: (status?: number) => bodyOf(server.get(`${path}/certificate`, headers), status),
    delete: async () => (await fetch(server.url + path, { method: 'DELETE', headers })).status,
    log: async (query = '') => fromLines(await (await server.get(`${path}/log${query}`, headers)).text()),
    async decisions() {
      const arrivals = (await session.log()).filter((line) => line.type === 'arrival');
      return arrivals.map(({ seq, id, match, gain, matches }) => ({ seq, id, match, gain, matches }));
    },
    async verdict() {
      const certificate = await session.certificate();
      return bodyOf(server.post('/v1/verify', { log: await session.log(), certificate }, headers));
    },
    /** Sends all of it on one stream, and gives the replies. */
    async send(arrivals: unknown[] | string | Uint8Array) {
      const body = Array.isArray(arrivals) ? toLines(arrivals) : arrivals;
      return fromLines(await (await server.post(`${path}/arrivals`, body, { ...NDJSON, ...headers })).text());
    },
    stream: () => openStream(`${server.url}${path}/arrivals`, headers),
    socket: () => openSocket(`${server.url.replace('http', 'ws')}${path}/stream`, headers),
  };
  return session;
}

export async function openSession(server: TestServer, setup: unknown, headers: Record<string, string> = {}) {
  const { id } = await bodyOf(server.post('/v1/sessions', setup, headers), 201);
  return sessionAt(server, id, headers);
}

/** A two-way NDJSON request. Nothing is read until `listen` is called. */
async function openStream(url: string, headers: Record<string, string>) {
  const upload = request(url, {
    method: 'POST',
    agent: false,
    headers: { ...NDJSON, ...headers, connection: 'keep-alive' },
  });
  upload.flushHeaders();
  const [response] = (await once(upload, 'response')) as [IncomingMessage];
  // Tests kill servers under their streams, and then look at `response.complete`.
  upload.on('error', () => {});
  response.on('error', () => {});
  const replies = [];
  const stream = {
    upload,
    response,
    replies,
    ended: new Promise((resolve) => response.on('close', resolve)),
    listen() {
      createInterface({ input: response })
        .on('error', () => {})
        // A line that a kill cut short is no reply.
        .on('line', (line) => line.endsWith('}') && replies.push(JSON.parse(line)));
      return stream;
    },
  };
  return stream;
}

async function openSocket(url: string, headers: Record<string, string>) {
  const socket = new WebSocket(url, { headers });
  const replies = [];
  socket.on('message', (message) => replies.push(JSON.parse(String(message))));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  return { socket, replies, closed };
}
