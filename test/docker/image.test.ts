import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../support/postgres.js';
import { cleanEnvironment, startServer } from '../support/server.js';
import { temporaryFolder } from '../support/stores.js';

const run = promisify(execFile);
const dockerfile = readFileSync('Dockerfile', 'utf8');
const instruction = (name: string) =>
  JSON.parse(new RegExp(`^${name} .*?(\\[.*\\])$`, 'm').exec(dockerfile)[1]) as string[];

// Docker itself is not run: these are the Dockerfile's own commands, on the files that .dockerignore lets in.
describe('the image’s scripts', () => {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
  const app = join(folder, 'app');
  const inApp = (command: string[]) =>
    command.map((word) => (word.startsWith('docker/') ? join(app, word) : word));
  const start = (env: Record<string, string>, flags: string[] = []) =>
    startServer(env, inApp([...instruction('ENTRYPOINT'), ...instruction('CMD'), ...flags]));
  const checkHealth = (env: Record<string, string>) => {
    const [program, ...args] = inApp(instruction('HEALTHCHECK'));
    return run(program, args, { env: { ...cleanEnvironment(), ...env } });
  };

  beforeAll(async () => {
    const source = join(folder, 'source');
    // With the kernels that the checkout has compiled.
    for (const [, path] of readFileSync('.dockerignore', 'utf8').matchAll(/^!(.*)$/gm))
      cpSync(path, join(source, path), { recursive: true });
    const [, program, script] = /^RUN (sh) (\S+) \/app$/m.exec(dockerfile);
    await run('sh', ['-c', 'umask 027 && exec "$@"', 'sh', program, script, app], {
      cwd: source,
      env: { ...process.env, npm_config_prefer_offline: 'true' },
    });
    rmSync(source, { recursive: true });
  }, 600_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  it('install production dependencies only', () => {
    const installed = ['fastify', 'vitest', 'assemblyscript', 'esbuild'].filter((name) =>
      existsSync(join(app, 'node_modules', name)),
    );
    expect(installed).toEqual(['fastify']);
  });

  it('start a service that solves, is healthy, and stops cleanly on SIGTERM', async () => {
    const server = await start({ NODE_ENV: 'production' });
    onTestFinished(async () => {
      await server.stop('SIGKILL');
    });
    const address = { HOST: '0.0.0.0', PORT: new URL(server.url).port };

    expect(
      (await (await server.post('/v1/assignment', 'courier,pizza,sushi,salad\nann,4,1,6\nbo,2,3,5\n')).json())
        .total,
    ).toBe(3);
    expect((await server.post('/v1/jobs', { matrix: [[1]] })).status).toBe(202);
    expect((await server.get('/')).status).toBe(200);
    await checkHealth(address);
    expect(await server.stop('SIGTERM')).toBe(0);
    await expect(checkHealth(address)).rejects.toMatchObject({ code: 1 });
  });

  it.runIf(existsSync('/proc'))('find a service that was started with --port', async () => {
    const server = await start({}, ['--port', `${await freePort()}`]);
    onTestFinished(async () => void (await server.stop('SIGKILL')));
    await expect(checkHealth({ PORT: `${await freePort()}` })).resolves.toMatchObject({ stderr: '' });
  });

  it('leave every file readable by the image’s user, under umask 027', () => {
    const isClosed = (name: string) => {
      const stats = statSync(join(app, name));
      const needed = stats.isDirectory() ? 0o005 : 0o004;
      return (stats.mode & needed) !== needed;
    };
    expect(['.', ...readdirSync(app, { recursive: true })].filter(isClosed)).toEqual([]);
  });

  it('have LF in a checkout with Windows line ends', () => {
    const checkout = temporaryFolder();
    const git = (...args: string[]) =>
      execFileSync('git', ['-c', 'core.autocrlf=true', ...args], {
        cwd: checkout,
        env: { PATH: process.env.PATH },
      });
    for (const path of ['.gitattributes', 'docker/build.sh']) cpSync(path, join(checkout, path));
    git('init', '--quiet');
    git('add', '.');
    git('checkout-index', '--all', '--prefix=windows/');
    expect(readFileSync(join(checkout, 'windows/docker/build.sh'), 'utf8')).not.toContain('\r');
  });

  it('do not open the service to the network unasked', async () => {
    const [, HOST] = /^ENV .*\bHOST=(\S+)/m.exec(dockerfile);
    await expect(start({ HOST })).rejects.toThrow('MATCHPROOF_OPEN=true');
  });
});
