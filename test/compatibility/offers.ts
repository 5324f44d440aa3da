// What a build offers, as facts that a later build must still hold. Each function takes the root of a built checkout.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { cleanEnvironment, type TestServer } from '../support/server.js';
import { scientificPython } from '../support/tools.js';
import { COMMANDS, REQUESTS } from './requests.js';

/** For each subject, such as a request or a command, what is true of it. */
export type Facts = Record<string, string[]>;

/** Their values are compared. Of other fields only the type is, as ties, times and wording are free to change. */
const EXACT = /\.(status|code|total|valid|state|seq|match|gain|objective|kind|algorithm)$/;
/** The fields of a trace's step depend on how ties fall, and the names of the counters of work may change. */
const OPAQUE = /\.(trace\[\]|work)$/;

const run = promisify(execFile);
const load = (root: string, path: string) => import(pathToFileURL(join(root, path)).href);
const manifestOf = (root: string) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
export const cliOf = (root: string) => join(root, manifestOf(root).bin.matchproof);

function factsOfValue(value: unknown, path: string, isExact = (at: string) => EXACT.test(at)): string[] {
  if (value !== null && typeof value === 'object' && !OPAQUE.test(path))
    return Object.entries(value).flatMap(([key, item]) => {
      const step = Array.isArray(value) ? (item?.seq === undefined ? '[]' : `[${item.seq}]`) : `.${key}`;
      return factsOfValue(item, path + step, isExact);
    });
  if (!isExact(path)) return [`${path}: ${value === null ? null : typeof value}`];
  // The last digits of a sum depend on its order.
  const isFraction = typeof value === 'number' && !Number.isInteger(value);
  return [`${path} = ${JSON.stringify(isFraction ? Number(value.toPrecision(12)) : value)}`];
}

function factsOfText(text: string, type: string): string[] {
  const lines = text.split(/\r?\n/).filter(Boolean);
  if (type.endsWith('ndjson')) return factsOfValue(JSON.parse(`[${lines}]`), '');
  if (type.endsWith('json')) return factsOfValue(JSON.parse(text), '');
  if (type === 'text/event-stream') return lines.filter((line) => line.startsWith('event:')).slice(-1);
  return lines;
}

export async function responsesOf(server: TestServer): Promise<Facts> {
  const facts: Facts = {};
  let id = '';
  for (const [name, [route, body, headers]] of Object.entries(REQUESTS)) {
    const [method, path] = route.replace('ID', id).split(' ');
    const response = await (method === 'POST'
      ? server.post(path, body, headers)
      : fetch(server.url + path, { method }));
    const [type] = (response.headers.get('content-type') ?? 'nothing').split(';');
    const text = await response.text();
    if (response.status === 201 || response.status === 202) id = JSON.parse(text).id;
    facts[name] = [`${response.status} ${type}`, ...factsOfText(text, type)];
  }
  const metrics = await (await server.get('/metrics')).text();
  return { ...facts, metrics: metrics.match(/(?<=^# TYPE )matchproof_.*/gm) };
}

export async function commandLineOf(root: string): Promise<Facts> {
  const matchproof = (args: string, input = '') => {
    const running = run(process.execPath, [cliOf(root), ...args.split(' ')], { env: cleanEnvironment() });
    running.child.stdin.end(input);
    return running.catch((failure) => failure);
  };
  const facts: Facts = {};
  for (const command of ['solve', 'verify', 'serve']) {
    const brief = await matchproof(`${command} --help`);
    const { stdout } = brief.stdout.includes('--help-all')
      ? await matchproof(`${command} --help-all`)
      : brief;
    facts[command] = stdout.split(/\n(?= {2}-)/).flatMap((entry: string) => {
      const [, flag, value] = /^ {2}(?:-\w, )?(--[\w-]+)( <)?/.exec(entry) ?? [];
      const choices = /\(choices:([^)]*)/.exec(entry)?.[1].match(/[\w-]+/g) ?? [];
      return flag ? [value ? `${flag} VALUE` : flag, ...choices.map((choice) => `${flag} ${choice}`)] : [];
    });
  }
  for (const [name, [args, input]] of Object.entries(COMMANDS)) {
    const { code = 0, stdout } = await matchproof(args, input);
    facts[name] = [`exit ${code}`, ...(stdout ? factsOfText(stdout, 'json') : [])];
  }
  return facts;
}

export async function exportsOf(root: string): Promise<Facts> {
  const facts: Facts = {};
  for (const [name, target] of Object.entries(manifestOf(root).exports)) {
    const members = target.default ? Object.entries(await load(root, target.default)) : [];
    facts[name] = ['exists', ...members.map(([member, value]) => `${member}: ${typeof value}`)];
  }
  const { STATUS_BY_CODE } = await load(root, 'dist/model/errors.js');
  return { ...facts, 'error codes': factsOfValue(STATUS_BY_CODE, '', () => true) };
}

const SAMPLE_SETTINGS = {
  HOST: '::1',
  MATCHPROOF_HOST: '::1',
  DATABASE_URL: 'postgres://db/x',
  MATCHPROOF_DATA_DIR: 'elsewhere',
  MATCHPROOF_LOG_LEVEL: 'warn',
  MATCHPROOF_OPEN: 'true',
  MATCHPROOF_WARM_UP: 'false',
  MATCHPROOF_API_KEYS: 'ann:secret',
  MATCHPROOF_ALLOWED_HOSTS: 'a.example, b.example',
  MATCHPROOF_CORS_ORIGINS: '*',
  MATCHPROOF_WORKERS: '7',
  MATCHPROOF_JOB_WORKERS: '5',
  MATCHPROOF_API_KEYS_FILE: '',
};

/** The defaults, and what each setting changes of them. A setting with no sample is given a number. */
export async function settingsOf(root: string, names?: string[]): Promise<Facts> {
  const path = ['dist/settings/index.js', 'dist/service/settings.js', 'dist/settings.js'].find((file) =>
    existsSync(join(root, file)),
  );
  const { readSettings, SETTING_NAMES } = await load(root, path);
  const factsWith = (variables: object) => {
    const settings = readSettings({ MATCHPROOF_WORKERS: '4', MATCHPROOF_MEMORY_MB: '2048', ...variables });
    const access = { ...settings.access, keys: settings.access.keys.map(({ name }) => name) };
    // The other limits are no settings, and may rise.
    return factsOfValue({ ...settings, access, limits: settings.limits.bodyBytes }, '', () => true);
  };
  const defaults = factsWith({});
  const facts: Facts = { defaults };
  for (const name of SETTING_NAMES.filter((name) => names?.includes(name) ?? true)) {
    const changed = factsWith({ [name]: SAMPLE_SETTINGS[name] ?? '777' });
    facts[name] = ['exists', ...changed.filter((fact) => !defaults.includes(fact))];
  }
  return facts;
}

export async function pythonOf(root: string): Promise<Facts> {
  const script = fileURLToPath(new URL('python-names.py', import.meta.url));
  const env = { ...process.env, PYTHONPATH: join(root, 'clients/python') };
  return JSON.parse((await run(scientificPython, [script], { env })).stdout);
}
