// Exits with 0 if the service in this container is alive. The image has no curl.
import { get } from 'node:http';

const LOOPBACK_OF = { '0.0.0.0': '127.0.0.1', '::': '::1' };
const host = process.env.HOST || '127.0.0.1';
const target = { host: LOOPBACK_OF[host] ?? host, port: process.env.PORT || 8080, path: '/healthz' };

get({ ...target, signal: AbortSignal.timeout(4000) }, ({ statusCode }) =>
  process.exit(statusCode === 200 ? 0 : 1),
).on('error', (error) => {
  console.error(error.message);
  process.exit(1);
});
