import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export interface TestServer {
  url: string;
  process: ChildProcess;
  dataDir: string;
  /** Everything that it has printed. */
  output(): string;
  /** Sends an object as JSON, and text, bytes or a form as they are. */
  post(path: string, body?: unknown, headers?: Record<string, string>): Promise<Response>;
  get(path: string, headers?: Record<string, string>): Promise<Response>;
  /** The sum of a metric's series, by its name without `matchproof_`. */
  metric(name: string): Promise<number>;
  /** Resolves with the exit code. A data directory that the test did not name is removed. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/** The environment, less any settings of the person who runs the tests. Extra certificates would slow each start of Node. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  const isSetting = (name: string) =>
    /^(MATCHPROOF_.*|HOST|PORT|DATABASE_URL|NODE_EXTRA_CA_CERTS)$/.test(name);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isSetting(name)));
}

/** The built service in a process of its own, on a free port. It rejects with the output if that exits instead. */
export async function startServer(
  env: Record<string, string> = {},
  [command, ...args]: string[] = [process.execPath, CLI, 'serve'],
): Promise<TestServer> {
  const dataDir = env.MATCHPROOF_DATA_DIR ?? mkdtempSync(join(tmpdir(), 'matchproof-'));
  const child = spawn(command, args, {
    env: {
      ...cleanEnvironment(),
      PORT: '0',
      MATCHPROOF_WORKERS: '2',
      MATCHPROOF_WARM_UP: 'false',
      MATCHPROOF_DATA_DIR: dataDir,
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const killChild = () => child.kill('SIGKILL');
  process.once('exit', killChild);
  const exited = once(child, 'close').then(([code]) => {
    process.off('exit', killChild);
    if (!env.MATCHPROOF_DATA_DIR) rmSync(dataDir, { recursive: true, force: true });
    return code as number | null;
  });

  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    let port: string | undefined;
    const onText = (text: string) => {
      output += text;
      port ??= /"url":"http:[^"]*:(\d+)".*"msg":"ready"/.exec(output)?.[1];
      if (port) resolve(`http://127.0.0.1:${port}`);
    };
    child.stdout.setEncoding('utf8').on('data', onText);
    child.stderr.setEncoding('utf8').on('data', onText);
    exited.then((code) => reject(new Error(`The server exited with ${code}:\n${output}`)), reject);
  });

  return {
    url,
    process: child,
    dataDir,
    output: () => output,
    get: (path, headers) => fetch(url + path, { headers }),
    post(path, body, headers) {
      const raw =
        body === undefined ||
        typeof body === 'string' ||
        body instanceof Uint8Array ||
        body instanceof FormData;
      if (raw) return fetch(url + path, { method: 'POST', body: body as BodyInit, headers });
      return fetch(url + path, {
        method: 'POST',
        body: JSON.stringify(body),
        headers: { 'content-type': 'application/json', ...headers },
      });
    },
    async metric(name) {
      const text = await (await fetch(`${url}/metrics`)).text();
      const series = [...text.matchAll(new RegExp(`^matchproof_${name}(?:\\{.*\\})? (\\S+)$`, 'gm'))];
      if (series.length === 0) throw new Error(`There is no metric ${name}.`);
      return series.reduce((sum, [, value]) => sum + Number(value), 0);
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Settings that load faults.mjs into a server's workers. */
export const WITH_FAULTS = { NODE_OPTIONS: `--import=${new URL('faults.mjs', import.meta.url)}` };

/** A problem that reaches a worker, where faults.mjs acts on `id`. */
export function faultyProblem(id: string): Record<string, unknown> {
  return { rows: [id], matrix: [[1]], algorithm: 'hungarian' };
}
