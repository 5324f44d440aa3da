import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { readSettings } from '../../src/settings/index.js';
import { SQUARE, serveOn, submit, untilJob } from '../jobs/support.js';
import { hasPostgres, POSTGRES_PASSWORD } from '../support/postgres.js';
import { temporaryFolder, usePostgres } from '../support/stores.js';

const read = (name: string) => readFileSync(`docker/${name}`, 'utf8');
const { services } = parse(read('compose.yaml'));
const pod = parseAllDocuments(read('kubernetes.yaml'))[0].toJS().spec.template.spec;
const [container] = pod.containers;
const shutdownSeconds = readSettings({}).shutdownTimeoutMs / 1000;

it('has no default for a secret, and publishes only the proxy, on loopback', () => {
  const secrets = Object.values(services)
    .flatMap(({ environment = {} }) => Object.entries(environment))
    .filter(([name]) => /PASSWORD|KEYS/.test(name));
  expect(secrets).toHaveLength(5);
  for (const [, value] of secrets) expect(value).toMatch(/^\$\{\w+:\?[^}]*\}$/);
  expect(Object.values(services).flatMap(({ ports = [] }) => ports)).toEqual(['127.0.0.1:8080:8080']);
  expect(container.env.filter((variable) => !variable.valueFrom.secretKeyRef)).toEqual([]);
});

it('proxies to the replicas that the compose file has', () => {
  const upstreams = [...read('nginx.conf').matchAll(/server (\w+):8080/g)].map(([, name]) => name);
  expect(upstreams).toEqual(Object.keys(services).filter((name) => services[name].build));
});

it('leaves a replica the time to shut down', () => {
  expect(Number.parseInt(services.replica1.stop_grace_period, 10)).toBeGreaterThan(shutdownSeconds);
  const pause = Number(container.lifecycle.preStop.exec.command[1]);
  expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(pause + shutdownSeconds);
});

describe.runIf(hasPostgres)('a replica with the compose file’s environment', () => {
  const postgres = usePostgres();

  it('takes jobs, writes no file, and answers every probe without a key', async () => {
    const { host, pathname } = new URL(await postgres().createDatabase());
    const values = { POSTGRES_PASSWORD, MATCHPROOF_API_KEYS: 'ann:secret' };
    const env = Object.entries(services.replica1.environment).map(([name, value]) => [
      name,
      value
        .replace(/\$\{(\w+).*\}/, (_, key) => values[key])
        .replace('postgres:5432/matchproof', host + pathname),
    ]);
    const dataDir = temporaryFolder();
    const server = await serveOn({ dataDir }, Object.fromEntries(env));
    const key = { authorization: 'Bearer secret' };
    await untilJob(server, await submit(server, SQUARE, key), { state: 'succeeded' }, key);
    expect(readdirSync(dataDir)).toEqual([]);
    for (const probe of [container.startupProbe, container.livenessProbe, container.readinessProbe])
      expect((await server.get(probe.httpGet.path)).status).toBe(200);
  });
});
