import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { solve } from '../../src/index.js';
import { VERSION } from '../../src/model/version.js';
import { COURIERS, useFolder } from '../cli/support.js';
import { SQUARE } from '../client/support.js';
import { startServer } from '../support/server.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const NOT_COPIED = /^(\.git|node_modules|dist|data|clients)$/;
const INSTALL_TIMEOUT_MS = 900_000;

const folder = useFolder();

/** `npm test` and Git hooks pass down where this project is, which must not reach another. */
const environment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_config_local_prefix|MATCHPROOF_.*)$/.test(name),
  ),
);

/** In the environment, so that they reach the install that npm runs inside a Git dependency. */
const OFFLINE = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

async function run(cwd: string, [command, ...args]: string[], env = {}): Promise<string> {
  const running = promisify(execFile)(command, args, { cwd, env: { ...environment, ...OFFLINE, ...env } });
  const { stdout } = await running.catch((error) => Promise.reject(new Error(error.message + error.stdout)));
  return stdout;
}

/** The working tree as a Git repository. */
async function gitUrl(): Promise<string> {
  const source = join(folder.path, 'source');
  cpSync(ROOT, source, { recursive: true, filter: (path) => !NOT_COPIED.test(basename(path)) });
  const git = 'git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false';
  // With the compiled kernels, which Git would ignore. `npm ci` on a fresh clone builds those from nothing.
  for (const step of ['init', 'add .', 'add --force src', 'commit --no-verify -m Copy'])
    await run(source, `${git} ${step}`.split(' '));
  return `git+${pathToFileURL(source)}`;
}

describe('the installed package', () => {
  const project = join(folder.path, 'project');
  const bin = join(project, 'node_modules/.bin/matchproof');

  // npm installs a Git URL by building and packing its clone. With those steps apart, one build serves for a packed file too.
  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"private": true}');
    await run(project, ['npm', 'pack', await gitUrl()]);
    await run(project, ['npm', 'install', `./matchproof-${VERSION}.tgz`]);
  }, INSTALL_TIMEOUT_MS);

  test('has from a Git URL every file that it exports, and the licences of what it bundles', () => {
    const read = (path: string) => readFileSync(join(project, 'node_modules/matchproof', path), 'utf8');
    const targets = Object.values(JSON.parse(read('package.json')).exports);
    for (const path of targets.flatMap((target) => (target.types ? Object.values(target) : target)))
      expect(read(path), path).not.toBe('');
    expect(read('dist/LICENSES.txt')).toMatch(/^zod \d/m);
  });

  test('the command solves a file', async () => {
    const stdout = await run(project, [bin, 'solve', folder.write('couriers.csv', COURIERS)]);
    expect(JSON.parse(stdout).total).toBe(5);
  });

  test('it serves, and a typed program uses each export', async () => {
    const server = await startServer({}, [bin, 'serve']);
    onTestFinished(async () => void (await server.stop()));
    expect(await (await server.post('/v1/assignment', SQUARE)).json()).toMatchObject({ total: 5 });
    for (const path of ['/', '/playground/main.js', '/docs'])
      expect((await server.get(path)).status, path).toBe(200);

    copyFileSync(new URL('consumer.mts', import.meta.url), join(project, 'consumer.mts'));
    // The shipped types are spelt out, and must still tell the type of an answer from that of its problem.
    const inferences = readFileSync(new URL('../client/types.mts', import.meta.url), 'utf8');
    writeFileSync(join(project, 'inferences.mts'), inferences.replace('../../src/index.js', 'matchproof'));
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--lib', 'es2023'];
    const tsc = [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')];
    await run(project, [
      ...tsc,
      '--strict',
      '--skipDefaultLibCheck',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      ...types,
      'consumer.mts',
      'inferences.mts',
    ]);
    expect(
      JSON.parse(await run(project, [process.execPath, 'consumer.mjs'], { MATCHPROOF_URL: server.url })),
    ).toEqual({
      totals: [3, 3, 3],
      verdicts: [true, false, true],
      isRefused: true,
      hasOneClient: true,
      hasSpecification: true,
    });
  });

  test('the checker and the client bundle for a browser with no dependency', async () => {
    const contents =
      "export * from 'matchproof/verify'; export { MatchproofClient } from 'matchproof/client';";
    const { metafile, outputFiles } = await build({
      stdin: { contents, resolveDir: project },
      bundle: true,
      platform: 'browser',
      globalName: 'bundle',
      write: false,
      metafile: true,
    });
    expect(
      Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/matchproof/dist/')),
    ).toEqual(['<stdin>']);
    const check = `bundle.verify(${JSON.stringify(SQUARE)}, ${JSON.stringify(solve(SQUARE))}).valid`;
    expect(runInNewContext(`${outputFiles[0].text}; ${check}`, { TextEncoder, atob })).toBe(true);
  });
});
