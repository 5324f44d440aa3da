import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { CONTENT_TYPE_OF } from '../accept.js';
import { payloadOf, withTask } from '../exchange.js';
import type { Routes } from '../services.js';

const FILES = [
  { path: '/', name: 'index.html', type: 'text/html; charset=utf-8' },
  { path: '/playground/main.js', name: 'main.js', type: 'text/javascript; charset=utf-8' },
  { path: '/playground/checker.js', name: 'checker.js', type: 'text/javascript; charset=utf-8' },
  { path: '/playground/main.css', name: 'main.css', type: 'text/css; charset=utf-8' },
  { path: '/playground/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
];

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  // The names never change, so a browser must ask whether a new release has changed the content.
  'cache-control': 'no-cache',
};

const UNDOCUMENTED = { schema: { hide: true } };

/** The page and its files, which need no key. */
export const playgroundRoutes: Routes = async (app) => {
  for (const { path, name, type } of FILES) {
    const content = await readFile(new URL(import.meta.resolve(`#built/playground/${name}`)));
    const etag = `"${createHash('sha256').update(content).digest('base64url')}"`;
    app.get(path, UNDOCUMENTED, (request, reply) => {
      reply.headers({ ...HEADERS, etag });
      if (request.headers['if-none-match']?.includes(etag)) return reply.code(304).send();
      return reply.type(type).send(content);
    });
  }
};

/** These are the page's own, and no part of /v1. */
export const playgroundApiRoutes: Routes = async (app, services) => {
  const { pool } = services;
  app.post('/playground/solve', UNDOCUMENTED, (_request, reply) =>
    withTask(reply, services, async (parcel, options) =>
      payloadOf(
        reply,
        services,
        'application/x-ndjson',
        await pool.run('solveForPlayground', parcel, options),
      ),
    ),
  );
  app.post('/playground/workbook', UNDOCUMENTED, (_request, reply) =>
    withTask(reply, services, async (parcel, options) => {
      const { chunks } = await pool.run('answer', { task: 'workbook', parcel, format: 'xlsx' }, options);
      return payloadOf(reply, services, CONTENT_TYPE_OF.xlsx, chunks);
    }),
  );
};
