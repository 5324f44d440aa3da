// Exits with 0 if the service in this container is alive. The image has no curl.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { get } from 'node:http';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { readSettings } from '../dist/settings/index.js';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const LOOPBACK_OF = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** A health check gets the container's environment but not its command, which may have --host and --port. */
function flagsOfService() {
  const options = { host: { type: 'string' }, port: { type: 'string' } };
  for (const pid of readdirSync('/proc').filter(Number)) {
    try {
      const [, script, command, ...args] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
      if (command === 'serve' && resolve(readlinkSync(`/proc/${pid}/cwd`), script) === MAIN)
        return parseArgs({ args, options, strict: false }).values;
    } catch {
      // The process has ended, or is another user's.
    }
  }
  return {};
}

const { HOST, MATCHPROOF_HOST, PORT } = process.env;
const flags = flagsOfService();
const { host, port } = readSettings({
  HOST,
  MATCHPROOF_HOST: flags.host ?? MATCHPROOF_HOST,
  PORT: flags.port ?? PORT,
  MATCHPROOF_OPEN: 'true',
});

get(
  { host: LOOPBACK_OF[host] ?? host, port, path: '/healthz', signal: AbortSignal.timeout(4000) },
  ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1),
).on('error', (error) => {
  console.error(error.message);
  process.exit(1);
});
