import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { STATUS_BY_CODE } from '../../src/model/errors.js';
import { eventually } from '../support/eventually.js';
import { useServer } from './support.js';

const SPEC = resolve('openapi/openapi.json');
const spec = JSON.parse(readFileSync(SPEC, 'utf8'));
const server = useServer();

const operations = Object.entries(spec.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, operation })),
);

function examplesOf(operation) {
  return Object.entries(operation.requestBody?.content ?? {}).flatMap(([type, { examples = {} }]) =>
    Object.entries(examples).map(([name, { value }]) => ({
      type,
      name,
      body: typeof value === 'string' ? value : JSON.stringify(value),
    })),
  );
}

async function run(program: string, args: string[], cwd?: string) {
  const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  const running = promisify(execFile)(resolve('node_modules/.bin', program), args, { cwd, env });
  return running.catch(({ stdout, stderr }) => expect.fail(`${program} failed:\n${stdout}${stderr}`));
}

/** The path with a new job or session as its id, brought to the state in which the operation succeeds. */
async function concretePath(path: string, method: string) {
  if (!path.includes('{id}')) return path;
  const collection = path.slice(0, path.indexOf('/{id}'));
  const [{ type, body }] = examplesOf(spec.paths[collection].post);
  const { id } = await (await server.post(collection, body, { 'content-type': type })).json();
  if (collection === '/v1/jobs' && method !== 'post') {
    await eventually(async () =>
      expect((await (await server.get(`/v1/jobs/${id}`)).json()).state).toBe('succeeded'),
    );
  }
  return path.replace('{id}', id);
}

/** Checks a response against the committed document, not against the schemas that it was made from. */
async function expectDocumented(response: Response, operation) {
  const text = await response.text();
  const documented = operation.responses[response.status];
  expect(response.ok && documented, text).toBeTruthy();
  if (text === '') return {};
  const type = response.headers.get('content-type').split(';')[0];
  expect(Object.keys(documented.content)).toContain(type);
  if (type !== 'application/json') return {};
  const { schema, examples } = documented.content[type];
  const whole = JSON.stringify({ ...schema, $defs: spec.components.schemas }).replaceAll(
    '#/components/schemas/',
    '#/$defs/',
  );
  z.fromJSONSchema(JSON.parse(whole)).parse(JSON.parse(text));
  return { actual: JSON.parse(text), examples };
}

/** Timings, what the service draws at random, and which duals prove an optimum may differ from run to run. */
function stablePart(example: object) {
  const unstable = ['stats', 'id', 'createdAt', 'updatedAt', 'seedHash', 'certificate'];
  return JSON.parse(JSON.stringify(example, (key, value) => (unstable.includes(key) ? undefined : value)));
}

describe('openapi/openapi.json', () => {
  it('is what the service serves (if not: npm run openapi)', async () => {
    expect(await (await server.get('/openapi.json')).json()).toEqual(spec);
    expect(await (await server.get('/docs/json')).json()).toEqual(spec);
  });

  it('passes the linter', async () => {
    expect((await run('redocly', ['lint', SPEC])).stderr).toContain('is valid');
  });

  it('describes every error code on some route', () => {
    const descriptions = JSON.stringify(operations.map(({ operation }) => operation.responses));
    expect(Object.keys(STATUS_BY_CODE).filter((code) => !descriptions.includes(`\`${code}\`:`))).toEqual([]);
  });

  it('has an example wherever /docs would make one up', () => {
    const hasExample = ({ $ref, anyOf, format, examples }) =>
      examples ||
      format === 'binary' ||
      ($ref ? hasExample(spec.components.schemas[$ref.split('/').at(-1)]) : anyOf && hasExample(anyOf[0]));
    const lacking = operations.flatMap(({ path, operation: { requestBody, responses } }) =>
      [requestBody, ...Object.values(responses)]
        .flatMap((body) => Object.entries(body?.content ?? {}))
        .filter(
          ([type, { schema, examples }]) =>
            !(examples || hasExample(schema) || type === 'multipart/form-data'),
        )
        .map(([type]) => `${path} ${type}`),
    );
    expect(lacking).toEqual([]);
  });

  it('has examples that all work, one after the other, on the one session that they open', async () => {
    let session: string;
    for (const { path, operation } of operations.filter(({ operation }) => operation.requestBody)) {
      expect(examplesOf(operation), path).not.toEqual([]);
      for (const { type, name, body } of examplesOf(operation)) {
        const response = await server.post(path.replace('{id}', session), body, { 'content-type': type });
        const { actual, examples } = await expectDocumented(response, operation);
        if (path === '/v1/sessions') session = actual.id;
        const shown = examples?.[name]?.value ?? {};
        if (actual) expect(actual, `${path} ${name}`).toMatchObject(stablePart(shown));
        if (!shown.certificate) continue;
        const query = path === '/v1/solve' ? '' : `?type=${path.slice('/v1/'.length)}`;
        const verdict = await server.post(`/v1/verify${query}`, { problem: JSON.parse(body), answer: shown });
        expect(await verdict.json(), `${path} ${name}`).toMatchObject({ valid: true });
      }
    }
  });

  it.each(operations.filter(({ operation }) => !operation.requestBody && !operation.responses[101]))(
    'describes what $method $path returns',
    async ({ path, method, operation }) => {
      await expectDocumented(
        await fetch(server.url + (await concretePath(path, method)), { method }),
        operation,
      );
    },
  );

  it('gives openapi-typescript a client that type-checks and solves', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    writeFileSync(
      join(folder, 'main.mts'),
      `import createClient from 'openapi-fetch';
       import type { paths } from './api.js';
       const client = createClient<paths>({ baseUrl: '${server.url}' });
       const { data } = await client.POST('/v1/assignment', { body: { matrix: [[4, 1], [2, null]], size: 'full' } });
       // @ts-expect-error
       const wrong = () => client.POST('/v1/assignment', { body: { matrix: [['4']] } });
       if (typeof data === 'object' && data.status === 'optimal') console.log(data.total.toFixed(1));`,
    );
    await run('openapi-typescript', [SPEC, '--output', 'api.d.ts'], folder);
    await run(
      'tsc',
      ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node', 'main.mts'],
      folder,
    );
    expect((await run('tsx', ['main.mts'], folder)).stdout).toBe('3.0\n');
  });
});
