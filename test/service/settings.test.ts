import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { VERSION } from '../../src/model/version.js';
import { readSettings, unknownSettings } from '../../src/settings/index.js';
import { nameOfSecret } from '../../src/settings/keys.js';
import { usableCores, usableMemoryBytes } from '../../src/settings/machine.js';
import { ownServer } from '../http/support.js';

function folderWith(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

describe('settings', () => {
  it('default to loopback on port 8080, and take an empty variable as unset', () => {
    expect(readSettings({ PORT: '', HOST: ' ' })).toMatchObject({ host: '127.0.0.1', port: 8080 });
  });

  it.each([
    ['PORT', '70000'],
    ['PORT', '80a'],
    ['MATCHPROOF_WORKERS', '0'],
    ['MATCHPROOF_MEMORY_MB', '1GB'],
    ['MATCHPROOF_LOG_LEVEL', 'loud'],
    ['MATCHPROOF_OPEN', 'perhaps'],
    ['MATCHPROOF_CORS_ORIGINS', 'https://app.example.com/page'],
    ['MATCHPROOF_ALLOWED_HOSTS', 'example.com:8080'],
    ['MATCHPROOF_TIME_LIMIT_MS', '99999999999'],
    ['MATCHPROOF_API_KEYS_FILE', '/no/such/file'],
    ['DATABASE_URL', 'mysql://user:hunter2@db/x'],
  ])('refuse %s=%s by name, without repeating the value', (name, value) => {
    expect(() => readSettings({ [name]: value })).toThrow(name);
    if (value.length > 1) expect(() => readSettings({ [name]: value })).not.toThrow(value);
  });

  it.each(['0.0.0.0', '::', 'db.example.com', '127.example.com'])(
    'need keys or consent to listen on %s',
    (HOST) => {
      expect(() => readSettings({ HOST })).toThrow('MATCHPROOF_OPEN=true');
      expect(() => readSettings({ HOST, MATCHPROOF_OPEN: 'false' })).toThrow('MATCHPROOF_OPEN=true');
      expect(readSettings({ HOST, MATCHPROOF_OPEN: 'true' }).host).toBe(HOST);
      expect(readSettings({ HOST, MATCHPROOF_API_KEYS: 'a:b' }).host).toBe(HOST);
    },
  );

  it.each(['localhost', '127.0.0.2', '::1'])('need neither to listen on %s', (HOST) => {
    expect(readSettings({ HOST }).host).toBe(HOST);
  });

  it('list the variables that nothing reads', () => {
    const variables = {
      MATCHPROOF_SERVICE_HOST: 'x',
      MATCHPROOF_WORKERS: '1',
      MATCHPROOF_URL: 'x',
      HOME: 'x',
    };
    expect(unknownSettings(variables)).toEqual(['MATCHPROOF_SERVICE_HOST']);
  });

  it.each(['MATCHPROOF_API_KEY', 'MATCHPROOF_APIKEYS', 'MATCHPROOF_API_KEY_FILE', 'MATCHPROOF_TOKEN'])(
    'do not start open where %s looks meant to close the service',
    (name) => {
      expect(() => readSettings({ [name]: 'hunter2' })).toThrow(`${name} is set`);
      expect(() => readSettings({ [name]: 'hunter2' })).not.toThrow('hunter2');
      expect(readSettings({ [name]: 'hunter2', MATCHPROOF_API_KEYS: 'a:b' }).access.keys).toHaveLength(1);
    },
  );

  it('size the pool to fit a small memory budget', () => {
    expect(readSettings({ MATCHPROOF_MEMORY_MB: '400' }).workers).toBe(1);
  });

  it.each([
    'x86_64-conda-linux-gnu',
    'x86_64-conda_cos6-linux-gnu',
    'powerpc64le-conda-linux-gnu',
    'aarch64-linux-gnu',
    'arm64-apple-darwin20.0.0',
    'x86_64-w64-mingw32',
  ])('ignore HOST=%s', (HOST) => {
    expect(readSettings({ HOST }).host).toBe('127.0.0.1');
  });

  it.each(['arm-build-linux', 'arm64-ci-linux-gnu.example.com'])('take HOST=%s as a name', (HOST) => {
    expect(readSettings({ HOST, MATCHPROOF_OPEN: 'true' }).host).toBe(HOST);
  });

  it('prefer MATCHPROOF_HOST to HOST', () => {
    expect(readSettings({ HOST: '0.0.0.0', MATCHPROOF_HOST: '::1' }).host).toBe('::1');
    expect(() => readSettings({ HOST: '::1', MATCHPROOF_HOST: '0.0.0.0' })).toThrow(/^MATCHPROOF_HOST/);
  });

  it('are followed in the log, after the version, by a word on each that has no effect', async () => {
    const server = await ownServer({
      HOST: 'x86_64-conda-linux-gnu',
      MATCHPROOF_OPEN: 'true',
      MATCHPROOF_API_KEY: 'hunter2',
    });
    expect(JSON.parse(server.output().split('\n')[0]).version).toBe(VERSION);
    expect(server.output()).toContain('HOST is ignored');
    expect(server.output()).toMatch(/MATCHPROOF_API_KEY.*lets anyone in/);
    expect(server.output()).not.toContain('hunter2');
    expect((await server.get('/healthz')).status).toBe(200);
  });
});

describe('the machine', () => {
  const rootWith = (memberships: string, files: Record<string, string>) =>
    folderWith({
      'proc/self/cgroup': memberships,
      ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${name}`, text])),
    });

  it.each([
    ['0::/', { 'cpu.max': '50000 100000\n' }, 1],
    ['0::/a/b', { 'a/cpu.max': '50000 100000\n', 'a/b/cpu.max': 'max 100000\n' }, 1],
    ['3:cpu,cpuacct:/hidden', { 'cpu/cpu.cfs_quota_us': '100000\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 1],
    ['0::/', { 'cpu.max': 'max 100000\n' }, availableParallelism()],
    [
      '1:cpu:/',
      { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' },
      availableParallelism(),
    ],
    ['', {}, availableParallelism()],
  ])('has the cores of %s with %j', (memberships, files, cores) => {
    expect(usableCores(rootWith(memberships, files))).toBe(cores);
  });

  it.each([
    ['0::/a/b\n', { 'a/memory.max': '5000\n', 'a/b/memory.max': 'max\n' }],
    ['0::/a/b\n', { 'a/memory.max': '9000\n', 'a/b/memory.high': '5000\n' }],
    ['4:memory:/a/b\n0::/\n', { 'memory/a/b/memory.stat': 'rss 1\nhierarchical_memory_limit 5000\n' }],
    ['4:memory:/hidden\n', { 'memory/memory.stat': 'hierarchical_memory_limit 5000\n' }],
  ])('has the least memory limit above %j with %j', (memberships, files) => {
    expect(usableMemoryBytes(rootWith(memberships, files))).toBe(5000);
  });
});

describe('keys', () => {
  it('come from a file as Windows saves it, with comments and a colon in a secret', () => {
    const folder = folderWith({ keys: '\uFEFF# ops\r\nann:one\r\n\r\nann:two, bo:a:b\r\n' });
    const { keys } = readSettings({ MATCHPROOF_API_KEYS_FILE: join(folder, 'keys') }).access;
    const names = ['one', 'two', 'a:b', 'on', 'ann:one', ''].map((secret) => nameOfSecret(keys, secret));
    expect(names).toEqual(['ann', 'ann', 'bo', undefined, undefined, undefined]);
  });

  it.each([
    ['hunter2', 'entry 1 must be name:secret'],
    ['ann:hunter2,bo:', 'entry 2 must be name:secret'],
    ['ann:hunter2,bo:hunter2', 'entry 2 repeats'],
    ['ann:a,ann:b,ann:hunter2', 'entry 3 gives its name more than 2'],
    [',', 'holds no key'],
  ])('refuse %s without showing the secret', (MATCHPROOF_API_KEYS, message) => {
    expect(() => readSettings({ MATCHPROOF_API_KEYS })).toThrow(message);
    expect(() => readSettings({ MATCHPROOF_API_KEYS })).not.toThrow('hunter2');
  });
});
