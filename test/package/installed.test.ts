import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { solve } from '../../src/index.js';
import { COURIERS, useFolder } from '../cli/support.js';
import { SQUARE } from '../client/support.js';
import { startServer } from '../support/server.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const NOT_COPIED = /^(\.git|node_modules|dist|data|clients)$/;
const INSTALL_TIMEOUT_MS = 900_000;

const folder = useFolder();
/** A copy of the working tree, as packing rebuilds dist/, which the other tests are using. */
const source = join(folder.path, 'source');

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

async function packedFile(): Promise<string> {
  symlinkSync(realpathSync(join(ROOT, 'node_modules')), join(source, 'node_modules'));
  await run(source, ['npm', 'pack']);
  return join(source, String(readdirSync(source).find((name) => name.endsWith('.tgz'))));
}

async function gitUrl(): Promise<string> {
  const git = [
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
  ];
  // With the compiled kernels, which Git would ignore. `npm ci` on a fresh clone builds those from nothing.
  for (const step of [
    ['init'],
    ['add', '.'],
    ['add', '--force', 'src'],
    ['commit', '--no-verify', '-m', 'Copy'],
  ])
    await run(source, [...git, ...step]);
  return `git+${pathToFileURL(source)}`;
}

async function install(specifier: () => Promise<string>): Promise<void> {
  const project = join(folder.path, specifier.name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"private": true}');
  await run(project, ['npm', 'install', await specifier()]);
}

/** The mode and the digest of each file of ours, and the names of the commands and packages beside them. */
function contentsOf(project: string) {
  const modules = join(folder.path, project, 'node_modules');
  const ours = readdirSync(join(modules, 'matchproof'), { recursive: true }).flatMap((name) => {
    const path = join(modules, 'matchproof', name);
    const stats = statSync(path);
    return stats.isFile() ? [[name, `${stats.mode} ${hash('sha256', readFileSync(path))}`]] : [];
  });
  return {
    ours: Object.fromEntries(ours),
    commands: readdirSync(join(modules, '.bin')),
    packages: readdirSync(modules),
  };
}

describe('the installed package', () => {
  const project = join(folder.path, packedFile.name);
  const bin = join(project, 'node_modules/.bin/matchproof');

  beforeAll(async () => {
    cpSync(ROOT, source, { recursive: true, filter: (path) => !NOT_COPIED.test(basename(path)) });
    // Git first, as packing adds files.
    await install(gitUrl);
    await install(packedFile);
  }, INSTALL_TIMEOUT_MS);

  test('is the same from a Git URL as from a packed file, so the tests below hold for both', () => {
    const packed = contentsOf(packedFile.name);
    expect(packed.ours).toHaveProperty([join('dist', 'index.d.ts')]);
    expect(contentsOf(gitUrl.name)).toEqual(packed);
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
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--lib', 'es2023'];
    const tsc = [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')];
    await run(project, [
      ...tsc,
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      ...types,
      'consumer.mts',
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
