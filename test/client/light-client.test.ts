import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/model/version.js';
import { useFolder } from '../cli/support.js';
import { useServer } from '../http/support.js';
import { cleanEnvironment } from '../support/server.js';

const server = useServer();
const folder = useFolder();

const PROGRAM = `
import { type Answer, MatchproofClient, MatchproofError, type ProblemInput, withChoice } from 'matchproof-client';
import * as checker from 'matchproof-client/verify';

const client = new MatchproofClient();
const problem: ProblemInput = { matrix: [Float64Array.of(4, 1), Float64Array.of(2, 3)] };
const answer: Answer = await client.solve(problem);
// @ts-expect-error The types know the fields.
const refusal = await client.solve({ ...problem, objective: 'least' }).catch((error) => error);
// @ts-expect-error They know those of an answer too.
answer.status === 'optimal' && answer.pairs[0].cost;

const files = { data: ',Ana,Ben\\nP1,"1,234",2\\nP2,3,4\\n', options: {} };
const { questions = [] }: MatchproofError = await client.bundle(files).catch((error) => error);
const bundle = await client.bundle({ ...files, options: withChoice(files.options, questions[0].choices[0].set ?? {}) });

console.log(JSON.stringify({
  total: answer.status === 'optimal' && answer.total,
  verdicts: [checker.verify(problem, answer), checker.verify(problem, { ...answer, total: 2 }), checker.verify(bundle)].map(({ valid }) => valid),
  hasOneErrorClass: refusal instanceof MatchproofError && refusal instanceof checker.MatchproofError,
}));
`;

async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { npm_config_local_prefix, ...variables } = cleanEnvironment();
  const env = { ...variables, MATCHPROOF_URL: server.url };
  const running = promisify(execFile)(command, args, { cwd, env });
  return (await running.catch((error) => Promise.reject(new Error(error.message + error.stdout)))).stdout;
}

test('the light client installs alone, and a typed program uses it with no other package', async () => {
  await run('clients/typescript', 'npm', 'pack', '--pack-destination', folder.path);
  folder.write('package.json', { private: true });
  await run(folder.path, 'npm', 'install', '--offline', '--no-audit', `./matchproof-client-${VERSION}.tgz`);
  const installed = readdirSync(join(folder.path, 'node_modules')).filter((name) => !name.startsWith('.'));
  expect(installed).toEqual(['matchproof-client']);

  folder.write('program.mts', PROGRAM);
  const flags = ['--strict', '--skipDefaultLibCheck', '--module', 'nodenext', '--target', 'es2023'];
  await run(
    folder.path,
    process.execPath,
    resolve('node_modules/typescript/bin/tsc'),
    ...flags,
    'program.mts',
  );
  expect(JSON.parse(await run(folder.path, process.execPath, 'program.mjs'))).toEqual({
    total: 3,
    verdicts: [true, false, true],
    hasOneErrorClass: true,
  });
});
